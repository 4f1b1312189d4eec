"""Work for the tests of pgcompile._base.workers, in a module that worker processes can import."""

import os
from concurrent.futures import Executor, ProcessPoolExecutor


class Counted:
    """A number that counts how often each process has unpickled one."""

    arrivals = 0

    def __init__(self, number):
        self.number = number

    def __setstate__(self, state):
        vars(self).update(state)
        Counted.arrivals += 1


class Remote(Executor):
    """An executor of an unknown kind, whose workers share nothing with the caller."""

    def __init__(self, context):
        self.pool = ProcessPoolExecutor(2, context)
        self.submit, self.shutdown = self.pool.submit, self.pool.shutdown


def scale(shared, chunk, budget):
    return shared.number * chunk, os.getpid(), Counted.arrivals


def invert(shared, chunk, budget):
    return 1 / chunk
