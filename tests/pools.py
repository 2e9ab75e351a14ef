"""Workers of every kind, and ways to watch processes."""

import multiprocessing
import time
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager

import psutil
import pytest

SPAWN = multiprocessing.get_context("spawn")


@contextmanager
def dask_client(n_workers=2, **options):
    dask = pytest.importorskip("dask")
    from distributed import Client, LocalCluster

    options = {"threads_per_worker": 1, "silence_logs": 50, **options}
    addresses = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with (
        # It would retire for good a worker that is down again 15 seconds after a crash.
        dask.config.set({"distributed.deploy.lost-worker-timeout": "1h"}),
        LocalCluster(n_workers=n_workers, **addresses, **options) as cluster,
        Client(cluster) as client,
    ):
        yield client


@contextmanager
def two_workers(kind):
    if kind in ("serial", "count"):
        yield 2 if kind == "count" else 1
    elif kind == "dask":
        with dask_client() as client:
            yield client
    else:
        with ProcessPoolExecutor(2, SPAWN) if kind == "executor" else SPAWN.Pool(2) as pool:
            yield pool.map if kind == "Pool.map" else pool


def wait_for(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "it did not happen"
        time.sleep(0.01)
    return found


def has_ended(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True
