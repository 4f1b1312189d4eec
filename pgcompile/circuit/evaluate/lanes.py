# distutils: language = c++
"""Run a program on many rows, LANES of them side by side in each slot.

setup.py also builds this file as `lanes_avx2` and `lanes_avx512`, where the compiler turns each
loop over the lanes into a few vector instructions. All builds give the same bits.
"""

import cython
from cython.cimports.pgcompile._base.limits import Budget
from cython.cimports.pgcompile.circuit.evaluate.program import LANES, Batch, Factors, Program, sweep


def run(batch: Batch, budget: Budget) -> None:
    done: cython.Py_ssize_t = 0
    with cython.nogil:
        _set_constants(batch.program, batch.values)
        while done < batch.count:
            _read_rows(batch, done)
            sweep(batch.program, batch.values, _add_up, 4, budget)
            _write_answers(batch, done)
            done += LANES


def _set_constants(program: Program, value: cython.p_double) -> cython.int:
    for lane in range(LANES):
        value[lane], value[LANES + lane] = 0.0, 1.0
        for index in range(program.constants.size()):
            value[(2 + program.inputs + index) * LANES + lane] = program.constants[index]
    return 0


def _read_rows(batch: Batch, first: cython.Py_ssize_t) -> cython.int:
    """Lanes past the end of the batch repeat its last row."""
    columns: cython.Py_ssize_t = batch.columns
    in_pairs: cython.bint = columns != batch.program.inputs
    offset = cython.declare(cython.Py_ssize_t[LANES])
    chance = cython.declare(cython.double[LANES])
    lane: cython.Py_ssize_t
    for lane in range(LANES):
        offset[lane] = min(first + lane, batch.count - 1) * columns
    for column in range(columns):
        leaf: cython.Py_ssize_t = 2 * column + batch.state if in_pairs else column
        given: cython.p_double = _slot(batch.values, 2 + leaf)
        other: cython.p_double = _slot(batch.values, 2 + (leaf ^ 1))
        for lane in range(LANES):
            chance[lane] = batch.rows[offset[lane] + column]
        for lane in range(LANES):
            given[lane] = chance[lane]
        for lane in range(LANES if in_pairs else 0):
            other[lane] = 1.0 - chance[lane]
    return 0


def _add_up(
    value: cython.p_double,
    target: cython.p_const_uint,
    factor: Factors,
    nodes: cython.size_t,
    length: cython.size_t,
) -> cython.int:
    total = cython.declare(cython.double[LANES])
    lane: cython.size_t
    for node in range(nodes):
        for lane in range(LANES):
            total[lane] = 0.0
        for product in range(length):
            left: cython.p_double = _slot(value, factor[product])
            right: cython.p_double = _slot(value, factor[product] >> 32)
            for lane in range(LANES):
                total[lane] += left[lane] * right[lane]
        result: cython.p_double = _slot(value, target[node])
        for lane in range(LANES):
            result[lane] = total[lane]
        factor += length
    return 0


def _write_answers(batch: Batch, first: cython.Py_ssize_t) -> cython.int:
    width: cython.Py_ssize_t = batch.program.outputs.size()
    lanes: cython.Py_ssize_t = min(batch.count - first, LANES)
    for index in range(width):
        result: cython.p_double = _slot(batch.values, batch.program.outputs[index])
        for lane in range(lanes):
            batch.answers[(first + lane) * width + index] = result[lane]
    return 0


def _slot(value: cython.p_double, slot: cython.uint) -> cython.p_double:
    return value + cython.cast(cython.size_t, slot) * LANES
