"""A cluster that cannot do the work says so. tests/acceptance/test_faults.py has one that can."""

import threading

import pytest
from distributed import LocalCluster

from spejdb.store import StoreError, annotate, list_runs
from spejdb.store.passes import cluster
from tests.samples import GRAMMAR, TEXT, write
from tests.waiting import wait_for


@pytest.fixture(scope="module")
def dask():
    options = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=0, threads_per_worker=1, processes=False, **options) as started:
        yield started


def test_a_cluster_without_workers_is_given_up(dask, make_corpus, tmp_path, monkeypatch, caplog):
    dask.scale(0)
    monkeypatch.setattr(cluster, "PATIENCE_SECONDS", 1)
    steps = [write(tmp_path, "g.sr", GRAMMAR)]
    with pytest.raises(StoreError, match="has no workers; start one with `dask worker"):
        annotate(make_corpus(TEXT), steps, scheduler=dask.scheduler_address)
    assert "Waiting for up to 1 s" in caplog.text


def test_a_worker_of_another_release_writes_nothing(dask, make_corpus, tmp_path, monkeypatch):
    dask.scale(1)
    corpus, steps = make_corpus(TEXT), [write(tmp_path, "g.sr", GRAMMAR)]
    with monkeypatch.context() as patch:
        patch.setattr(cluster, "release", lambda: threading.current_thread().name)
        with pytest.raises(StoreError, match=r"a Dask worker has .* install the same release"):
            annotate(corpus, steps, scheduler=dask.scheduler_address)
    assert len(list_runs(corpus)) == 1
    report = annotate(corpus, steps, scheduler=dask.scheduler_address)
    assert (report.resumed, report.changed) == (0, 4)


@pytest.mark.slow
def test_paused_workers_do_not_count(dask, make_corpus, tmp_path, monkeypatch):
    dask.scale(1)
    dask.wait_for_workers(1)
    [worker] = dask.workers.values()
    monkeypatch.setattr(cluster, "PATIENCE_SECONDS", 0.5)
    corpus, steps = make_corpus(TEXT), [write(tmp_path, "g.sr", GRAMMAR)]
    with monkeypatch.context() as patch:
        patch.setattr(worker.memory_manager, "memory_pause_fraction", 1e-9)
        wait_for(lambda: not dask.scheduler.running)
        with pytest.raises(StoreError, match=r"paused for lack of memory.*--memory-limit"):
            annotate(corpus, steps, scheduler=dask.scheduler_address)
    wait_for(lambda: dask.scheduler.running)
    assert annotate(corpus, steps, scheduler=dask.scheduler_address).changed == 4


def test_another_python_is_sent_no_task(dask, make_corpus, monkeypatch):
    dask.scale(1)
    monkeypatch.setattr(cluster, "_python", lambda: "3.1")
    before = dask.scheduler.n_tasks
    with pytest.raises(StoreError, match=r"runs on Python 3\.\d\d: .* command's version, 3\.1$"):
        annotate(make_corpus(TEXT), ["guess"], full=True, scheduler=dask.scheduler_address)
    assert dask.scheduler.n_tasks == before
