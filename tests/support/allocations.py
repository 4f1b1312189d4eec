"""Make allocations fail inside the public calls. tests/test_allocation.py runs this as a script.

Every call must end in MemoryError or in the answer that it gives with memory to spare.
"""

import ctypes
import io
import os
import random
import sys
import threading
from itertools import combinations

import networkx as nx
import numpy as np
from random_formulas import random_clauses

import pgcompile as pg

# While `armed`, this fails the first allocation that a kernel makes from a new chain of callers.
FAILING_NEW = r"""
#include <cstdlib>
#include <cstring>
#include <dlfcn.h>
#include <execinfo.h>
#include <mutex>
#include <new>

volatile int armed;
static const size_t SLOTS = 1 << 20, CALLERS = 3;
static size_t seen[SLOTS];
static std::mutex lock;

static bool is_new_in_kernel(void** callers) {
    size_t code = 1;
    for (size_t i = 0; i < CALLERS; i++) code = code * 1000003 + (size_t)callers[i];
    std::lock_guard<std::mutex> held(lock);
    size_t slot = code % SLOTS;
    while (seen[slot] && seen[slot] != code) slot = (slot + 1) % SLOTS;
    if (seen[slot]) return false;
    seen[slot] = code;
    Dl_info place;
    for (size_t i = 0; i < CALLERS; i++)
        if (dladdr(callers[i], &place) && strstr(place.dli_fname, getenv("KERNELS"))) return true;
    return false;
}

void* operator new(size_t size) {
    void* frames[1 + CALLERS] = {};
    if (armed && backtrace(frames, 1 + CALLERS) && is_new_in_kernel(frames + 1)) {
        armed = 0;
        throw std::bad_alloc();
    }
    if (void* memory = malloc(size ? size : 1)) return memory;
    throw std::bad_alloc();
}
"""


def lattice(rows, columns, kind=nx.Graph):
    graph = kind(nx.convert_node_labels_to_integers(nx.grid_2d_graph(rows, columns)))
    nx.set_edge_attributes(graph, 0.75, "p")
    return graph


def compiling_graphs():
    for graph in lattice(3, 4), lattice(3, 3, nx.DiGraph):
        risks = {"node_probability": 0.9, "groups": {"duct": (0.5, [(0, 1), (4, 5)])}}
        for options in {}, {"decision": True}, risks:
            yield lambda g=graph, o=options: pg.reliability(g, 0, 8, **o)
            yield lambda g=graph, o=options: pg.compile_graph(g, [0], [8], **o).reliability(0, 8)
        yield lambda g=graph: pg.compile_graph(g).reliability(0, 8)
        yield lambda g=graph: pg.compile_terminals(g).reliability()
        yield lambda g=graph: pg.compile_supply(g, [0, 2], [6, 8]).reliability()
    wide = lattice(6, 6)
    yield lambda: pg.reliability(wide, 0, 35)


def compiling_formulas():
    draw = random.Random(0)
    dense = [draw.sample(range(1, 13), 7) for _ in range(90)]
    hard = random_clauses(draw, 40, 165, [3])
    mixed = random_clauses(draw, 24, 40, [2, 3, 3])
    for formula in (
        pg.Formula([range(1, 120), [-1, -2], [2, 3, 130]]),
        pg.Formula(dense),
        pg.Formula(hard),
        pg.Formula(hard, shown=range(1, 20)),
        pg.Formula(mixed, distributions=[[0.5, 0.25, 0.25], [0.5, 0.5]], shown=range(1, 14)),
    ):
        yield lambda f=formula: pg.compile_formula(f).model_count()


def asking_networks():
    """The same objects all along, so that a failure must not spoil what they keep."""
    net = pg.compile_graph(lattice(3, 4))
    system = pg.compile_terminals(lattice(3, 3))
    rows = np.random.default_rng(0).random((40, len(system.components)))
    yield lambda: net.reliability(0, 11)
    yield lambda: net.reliability_from(1)
    yield lambda: net.reliability_matrix(threads=2).tolist()
    yield lambda: net.between(2, 9).reliability()
    yield lambda: system.reliability(rows, threads=2).tolist()
    yield lambda: system.gradient(rows).tolist()
    yield lambda: system.sample_failures(3, seed=1)
    yield lambda: system.polynomial()(0.5)
    yield lambda: set(system.minimal_cuts())
    yield lambda: set(net.between(0, 11).minimal_paths())


def asking_circuits():
    formula = pg.Formula([[a, -b, a + b] for a, b in combinations(range(1, 7), 2)])

    def through(write, read, file):
        write(file)
        file.seek(0)
        return read(file)

    circuits = pg.compile_formula(formula), pg.compile_terminals(lattice(2, 3)).circuit
    for circuit in circuits:
        yield circuit.check
        yield circuit.marginals
        yield lambda c=circuit: c.sample(3, seed=1)
        yield lambda c=circuit: through(c.save, pg.load, io.BytesIO()).model_count()
    for dialect in "c2d", "d4":
        yield lambda d=dialect: through(
            lambda file: circuits[0].write_nnf(file, d), pg.read_nnf, io.StringIO()
        ).model_count()
        yield lambda d=dialect: through(
            lambda file: circuits[1].write_nnf(file, d), io.StringIO.read, io.StringIO()
        )
    yield lambda: pg.read_dimacs(io.StringIO("p cnf 3 2\nc p show 1 2 0\n1 -2 0\n2 3 0\n"))


def encloses(bounds, exact):
    """Bounds that run out of memory are wider, and no error."""
    assert bounds.lower - 1e-12 <= exact <= bounds.upper + 1e-12


def approximating():
    for graph in lattice(4, 4), lattice(3, 3, nx.DiGraph):
        exact = pg.reliability(graph, 0, 8)
        yield lambda g=graph, x=exact: encloses(pg.reliability_bounds(g, 0, 8, epsilon=1e-12), x)
        for method in "plain", "splitting":
            yield (
                lambda g=graph, m=method: (
                    pg.estimate_reliability(g, 0, 8, samples=2000, seed=1, method=m).estimate
                )
            )
        for options in {"depth": 2}, {"samples": 20, "seed": 1}:
            yield (
                lambda g=graph, o=options: (
                    pg.perturbative_expansion(g, source=0, target=8, **o).bounds(0.9).lower
                )
            )


def finding_paths():
    graph, draw = lattice(4, 4), random.Random(0)
    yield lambda: pg.most_reliable_path(graph, 0, 15).reliability
    stormy = graph.copy()
    for *_, data in stormy.edges(data=True):
        data["p"] = [draw.random() for _ in range(3)]
    for method, epsilon in ("exact", None), ("jensen", None), ("rounded", 0.1), ("scaled", 0.1):
        options = {"prior": (0.5, 0.3, 0.2), "method": method, "epsilon": epsilon}
        yield lambda o=options: pg.most_reliable_path(stormy, 0, 15, **o).reliability


AREAS = {
    calls.__name__: calls
    for calls in (
        compiling_graphs,
        compiling_formulas,
        asking_networks,
        asking_circuits,
        approximating,
        finding_paths,
    )
}


def fail_each_allocation(library, area):
    """Repeat each call until it allocates nowhere new. Print how many allocations failed."""
    os.environ["KERNELS"] = os.path.dirname(pg.__file__)
    armed = ctypes.c_int.in_dll(library, "armed")
    failures = 0
    for call, twin in zip(AREAS[area](), AREAS[area](), strict=True):
        expected = twin()
        while True:
            armed.value = True
            try:
                assert call() == expected
            except MemoryError:
                assert not armed.value
            if armed.value:
                break
            failures += 1
        armed.value = False
    print(failures)


def run_out_of_memory(name):
    """Try one call in ever more address space, each time in a new thread of a new process."""
    import resource

    import psutil

    clauses = [[a, -(a + 1), a + 2] for a in range(1, 3000)]
    formula, graph = pg.Formula(clauses), lattice(7, 7)
    small = pg.compile_formula(clauses[:100])
    call = {
        "proof": lambda: small.check(prove=True),
        "search": lambda: pg.compile_formula(formula).model_count(),
        "reach": lambda: pg.compile_graph(graph, [0], [48]).between(0, 48).gradient().tolist(),
    }[name]
    expected = call()

    def attempt(room):
        _, most = resource.getrlimit(resource.RLIMIT_AS)
        size = psutil.Process().memory_info().vms
        resource.setrlimit(resource.RLIMIT_AS, (size + room, most))
        try:
            outcome = "right" if call() == expected else "wrong"
        except MemoryError:
            outcome = "refused"
        resource.setrlimit(resource.RLIMIT_AS, (most, most))
        print(outcome if call() == expected else "spoilt", flush=True)

    for room in [*range(0, 6_000_000, 500_000), 1_000_000_000]:
        if not (child := os.fork()):
            thread = threading.Thread(target=attempt, args=[room])
            thread.start()
            thread.join()
            os._exit(0)
        if os.waitpid(child, 0)[1]:
            print("crashed", flush=True)


def run_out_to_the_last_byte():
    """Allocate in a kernel, in a thread that has never thrown, when malloc has nothing left."""
    import resource

    import psutil

    from pgcompile._base.limits import Budget
    from pgcompile.circuit.cutsets.zdd import Zdd

    malloc, sizes = ctypes.CDLL(None).malloc, [1 << 16, *range(1024, 0, -8)]
    malloc.restype = ctypes.c_void_p
    _, most = resource.getrlimit(resource.RLIMIT_AS)

    def attempt(budget):
        with budget:
            kept = [Zdd(budget)]
            resource.setrlimit(resource.RLIMIT_AS, (psutil.Process().memory_info().vms, most))
            for size in sizes:
                while malloc(size):
                    pass
            try:
                kept.append(Zdd(budget))
            except MemoryError as error:
                resource.setrlimit(resource.RLIMIT_AS, (most, most))
                print(error)

    threading.Thread(target=attempt, args=[Budget()]).start()


if __name__ == "__main__":
    if sys.argv[1] in AREAS:
        # Kernels are imported on first use, so they all find this `operator new` first.
        fail_each_allocation(ctypes.CDLL(sys.argv[2], ctypes.RTLD_GLOBAL), sys.argv[1])
    elif sys.argv[1] == "last_byte":
        run_out_to_the_last_byte()
    else:
        run_out_of_memory(sys.argv[1])
