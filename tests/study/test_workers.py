import os
import signal
import socket
import subprocess
import sys

import pytest

import microsim
from microsim import InputError
from tests.people import assert_same_rows

# Over 32,000 women and as many men: each stratum has three segments.
STUDY = microsim.Study(
    population={"people": 68_000, "cohorts": [1947, 1947]},
    legislations=["2003", "actual"],
    regression=[{"quantiles": [0.5], "resamples": 39}],
)


@pytest.fixture(scope="module")
def on_one_thread(tmp_path_factory):
    return microsim.run(STUDY, out=tmp_path_factory.mktemp("one") / "one.duckdb", threads=1)


@pytest.mark.parametrize(("threads", "chunk_size"), [(2, 1), (5, 50_000)])
def test_rows_do_not_depend_on_threads_or_chunks(on_one_thread, tmp_path, threads, chunk_size):
    other = microsim.run(STUDY, out=tmp_path / "other.duckdb", threads=threads, chunk_size=chunk_size)
    assert_same_rows(on_one_thread, other)


@pytest.fixture
def cluster(tmp_path):
    """A scheduler and two worker processes on loopback."""
    distributed = pytest.importorskip("distributed")
    scheduler = distributed.LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address=None)
    command = [sys.executable, "-m", "distributed.cli.dask_worker", scheduler.scheduler_address]
    command += [
        "--no-nanny",
        "--no-dashboard",
        "--nthreads=1",
        "--host=127.0.0.1",
        f"--local-directory={tmp_path}",
    ]
    workers = [subprocess.Popen(command, stderr=subprocess.DEVNULL) for _ in range(2)]
    try:
        scheduler.wait_for_workers(2, timeout=120)
        yield scheduler.scheduler_address, workers
    finally:
        for worker in workers:
            worker.kill()
            worker.wait()
        scheduler.close()


def test_a_cluster_gives_the_same_rows_though_a_worker_dies(on_one_thread, cluster, tmp_path):
    address, workers = cluster

    def kill_midway(stage, done, total):
        if 0 < done < total and workers[0].poll() is None:
            os.kill(workers[0].pid, signal.SIGKILL)
            workers[0].wait()

    found = microsim.run(STUDY, out=tmp_path / "cluster.duckdb", scheduler=address, progress=kill_midway)
    assert [worker.poll() for worker in workers] == [-signal.SIGKILL, None]
    assert_same_rows(on_one_thread, found)

    plan = microsim.Sweep(
        study={"population": {"people": 200}, "legislations": ["1982", "1993"]}, seeds=[1, 2]
    )
    there = microsim.sweep(plan, out=tmp_path / "there.duckdb", scheduler=address)
    assert_same_rows(microsim.sweep(plan, out=tmp_path / "here.duckdb"), there)


def test_an_absent_scheduler_is_named(tmp_path, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr("microsim.study.workers._CONNECT_SECONDS", 0.2)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        with pytest.raises(InputError, match="no Dask scheduler answers"):
            microsim.run(STUDY, out=tmp_path / "none.duckdb", scheduler=address)
    assert not list(tmp_path.iterdir())
