"""The clusters that several modules of tests use."""

import os
import signal
from importlib.util import find_spec

import pytest

from tests.cluster.cluster_rig import Queue, SteeredCluster, environment
from tests.cluster.queues.slurm import stand_in

# A shell's background job ignores Ctrl-C, and would pass that on to the runs that these tests interrupt.
if signal.getsignal(signal.SIGINT) is signal.SIG_IGN:
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="module")
def hidden(tmp_path_factory):
    """A folder that the worker of `cluster` cannot see."""
    return tmp_path_factory.mktemp("hidden")


@pytest.fixture(scope="module")
def lasting_cluster(hidden, tmp_path_factory):
    with SteeredCluster(tmp_path_factory.mktemp("cluster"), hidden) as cluster:
        yield cluster


@pytest.fixture
def cluster(lasting_cluster):
    lasting_cluster.reset()
    return lasting_cluster


@pytest.fixture
def queue(tmp_path, monkeypatch):
    if not find_spec("dask_jobqueue"):  # importing it would take over Ctrl-C
        pytest.skip("needs dask-jobqueue")
    if os.name != "posix":
        pytest.skip("job scripts need a POSIX shell")
    queue = Queue(tmp_path)
    monkeypatch.setenv("PATH", f"{queue.state}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.setenv("PYTHONPATH", environment()["PYTHONPATH"])
    yield queue
    left = queue.jobs()
    for job in left:
        stand_in.end(queue.state / f"{job}.job")
    assert not left and not os.listdir(queue.keys)
