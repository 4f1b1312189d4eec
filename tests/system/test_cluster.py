import asyncio
import os
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import numpy as np
import pytest
from graphs import lattice

import pgcompile as pg

distributed = pytest.importorskip("distributed")
da = pytest.importorskip("dask.array")


@pytest.fixture(scope="module")
def client():
    with (
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
            silence_logs=50,
        ) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        yield client


@pytest.fixture
def net():
    return pg.compile_graph(lattice(4, 5))


@pytest.fixture
def batch(net):
    return np.random.default_rng(0).random((600, len(net.components)))


def answers(net, batch, **options):
    system = net.between("0_0", "3_4")
    return [
        system.reliability(batch, **options),
        system.log_reliability(batch, **options),
        system.gradient(batch, **options),
        net.reliability("0_1", "2_2", batch, **options),
        net.reliability_from("1_1", batch[:40], **options)["3_3"],
        net.reliability_matrix(batch[:20], **options),
        net.reliability_of_pairs([("0_0", "1_1"), ("2_2", "1_1")], batch[:40], **options),
    ]


def assert_same(found, expected):
    for one, other in zip(found, expected, strict=True):
        assert np.array_equal(one, other)


@pytest.mark.parametrize("kind", ["threads", "processes", "client", "client's executor"])
def test_an_executor_gives_the_local_answers(kind, net, batch, client):
    with (
        ThreadPoolExecutor(2) as threads,
        ProcessPoolExecutor(2, get_context("spawn")) as processes,
    ):
        executors = {"threads": threads, "processes": processes, "client": client}
        executor = executors.get(kind) or client.get_executor()
        assert_same(answers(net, batch, executor=executor), answers(net, batch))
        assert np.array_equal(net.reliability_matrix(executor=executor), net.reliability_matrix())


@pytest.mark.parametrize("on_cluster", [False, True])
def test_a_dask_array_gives_dask_arrays(on_cluster, net, batch, client):
    lazy = answers(net, da.from_array(batch, chunks=(250, 20)))
    assert all(isinstance(array, da.Array) for array in lazy)
    expected = answers(net, batch)
    assert [array.shape for array in lazy] == [array.shape for array in expected]
    assert_same(da.compute(*lazy, scheduler=client if on_cluster else "threads"), expected)


def test_a_dask_array_is_checked_like_any_batch(net, batch):
    with pytest.raises(pg.InvalidInput, match="shape"):
        net.reliability("0_0", "1_1", da.ones((4, 3)))
    with pytest.raises(pg.InvalidInput, match="leave out"):
        net.reliability("0_0", "1_1", da.from_array(batch), threads=2)
    lazy = net.reliability("0_0", "1_1", da.from_array(batch + 1))
    with pytest.raises(pg.InvalidInput, match="from 0 to 1"):
        lazy.compute()


def test_a_dask_array_may_have_an_unknown_number_of_rows(net, batch):
    lazy = da.from_array(batch, chunks=(250, -1))
    chosen, expected = lazy[lazy[:, 0] > 0.9], batch[batch[:, 0] > 0.9]
    found = net.reliability("0_0", "1_1", chosen), net.reliability_matrix(chosen)
    expected = net.reliability("0_0", "1_1", expected), net.reliability_matrix(expected)
    assert_same(da.compute(*found), expected)


def watch_submissions(client, monkeypatch, watch):
    submit = client.submit

    def watched(function, *arguments, **options):
        watch(arguments)
        return submit(function, *arguments, **options)

    monkeypatch.setattr(client, "submit", watched)


def test_the_circuit_is_sent_once_for_many_chunks_and_calls(net, batch, client, monkeypatch):
    sent = []
    watch_submissions(client, monkeypatch, sent.append)
    for _ in range(3):
        net.reliability("0_0", "3_4", batch, executor=client)
    assert len(sent) > 12
    assert sum(b"Evaluator" in a for args in sent for a in args if isinstance(a, bytes)) == 1


def test_a_worker_that_is_lost_mid_run_costs_no_answer(net, batch, client, monkeypatch):
    sent, lost = [], []

    def lose_the_holder_of_the_circuit(arguments):
        sent.append(arguments)
        if len(sent) == 7:
            circuit = arguments[1]
            lost.extend(client.who_has([circuit])[circuit.key])
            for pid in client.run(os.getpid, workers=lost).values():
                pytest.importorskip("psutil").Process(pid).kill()

    watch_submissions(client, monkeypatch, lose_the_holder_of_the_circuit)
    found = net.reliability("0_0", "3_4", batch, executor=client)
    assert lost and not set(lost) & set(client.nthreads())
    assert np.array_equal(found, net.reliability("0_0", "3_4", batch))


def test_a_closed_client_is_named(client):
    closed = distributed.Client(client.scheduler.address, set_as_default=False)
    closed.close()
    with pytest.raises(pg.InvalidInput, match="closed"):
        pg.compile_expression([[1]], 0.5).reliability([[0.5]], executor=closed)


def test_an_asynchronous_client_is_named(net, batch, client):
    async def ask():
        # Inside its own loop, any client is asynchronous.
        net.reliability_matrix(batch, executor=client)

    with pytest.raises(pg.InvalidInput, match="asynchronous Dask client"):
        asyncio.run_coroutine_threadsafe(ask(), client.loop.asyncio_loop).result(30)


def test_a_plain_client_works_inside_an_event_loop_as_in_a_notebook(net, batch, client):
    async def cell():
        return net.reliability("0_0", "3_4", batch, executor=client)

    assert np.array_equal(asyncio.run(cell()), net.reliability("0_0", "3_4", batch))
