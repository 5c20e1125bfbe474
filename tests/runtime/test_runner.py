"""The runner, and the commands on it, when files are bad and processes die."""

import json
import os
import shlex
import signal
import socket
import subprocess
import sys
import time
from contextlib import contextmanager

import psutil
import pytest

import verify
from verify._api.conjectures import falsify
from verify._model.errors import InternalError
from verify._runtime.deadline import Deadline
from verify._runtime.journal import journal_at
from verify._runtime.runner import Runner

SEARCH = shlex.split("conjecture --search 80 --points 4 --sets 1 --reading cover --reading equal --json")
ENDLESS = shlex.split("conjecture --search 1000000 --reading cover --json --jobs 2 --journal log")
QUICK, OTHER = {"point_sets": [[0, 3, 7]]}, {"point_sets": [[0, 1]]}


def until(condition):
    deadline = Deadline(60)
    while not (found := condition()):
        assert not deadline.passed()
        time.sleep(0.01)
    return found


def gone(processes):
    def alive(process):
        try:
            return process.status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    return until(lambda: not any(map(alive, processes)))


@contextmanager
def midway(folder, words):
    """The command, once its journal holds a few results."""
    command, log = [sys.executable, "-m", "verify", *words], folder / "log"
    with psutil.Popen(command, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as run:
        try:
            until(lambda: log.exists() and log.read_text().count("\n") > 3)
            yield run
        finally:
            if run.poll() is None:
                run.kill()


def untimed(output):
    return {key: value for key, value in json.loads(output).items() if key != "timing"}


@pytest.fixture(scope="module")
def expected():
    return falsify(["cover", "equal"], count=80, points=4, sets=1).to_json()


@pytest.mark.parametrize("jobs", [None, 1, 3])
def test_results_come_in_order(jobs):
    def work(n):
        time.sleep(0.05 * (n == 0))
        return n, os.getpid(), "x" * 100_000

    results = list(Runner(jobs).map(work, range(9)))
    assert [n for n, _, _ in results] == list(range(9))
    workers = {pid for _, pid, _ in results}
    assert (len(workers), os.getpid() in workers) == (jobs or 1, jobs is None)
    assert jobs is None or not any(map(psutil.pid_exists, workers))


def test_a_dead_or_failing_task_is_an_internal_error():
    for work in (lambda _: os._exit(0), lambda n: 1 / n):
        with pytest.raises(InternalError):
            list(Runner(2).map(work, range(4)))


def test_a_journal_cut_anywhere_resumes(tmp_path):
    def run(done):
        with journal_at(path, {"task": "squares"}) as journal:
            return list(Runner().map(lambda n: done.append(n) or n * n, range(3), journal=journal))

    path = tmp_path / "log"
    assert run([]) == [0, 1, 4]
    whole = path.read_bytes()
    for cut in range(len(whole) + 1):
        path.write_bytes(whole[:cut])
        assert run(done := []) == [0, 1, 4] and path.read_bytes() == whole
        assert len(done) == min(3, 4 - whole[:cut].count(b"\n"))
    for bad, message in (
        (whole.replace(b"[1,1]", b"[1,2]"), "line 3 is damaged"),
        (b"notes", "not a journal"),
    ):
        path.write_bytes(bad)
        with pytest.raises(verify.InputError, match=message):
            run([])
        assert path.read_bytes() == bad


@pytest.mark.slow
def test_a_killed_search_resumes(cli, tmp_path, expected):
    with midway(tmp_path, [*SEARCH, "--jobs", "2", "--journal", "log"]) as run:
        children = run.children(recursive=True)
    assert gone(children)
    done = cli(*SEARCH, "--journal", "log")
    assert untimed(done.stdout) == expected and done.json["timing"]["resumed"] >= 15
    assert (tmp_path / "log").read_text().count("\n") == 1 + 80 // 5


@pytest.mark.slow
@pytest.mark.parametrize(("victim", "number", "code"), [("worker", 9, 4), ("main", 2, 130), ("main", 1, 129)])
def test_a_signal_ends_everything(tmp_path, victim, number, code):
    with midway(tmp_path, ENDLESS) as run:
        children = run.children(recursive=True)
        (run if victim == "main" else run.children()[0]).send_signal(number)
        output, errors = run.communicate(timeout=60)
    assert (run.returncode, output) == (code, "") and "Traceback" not in errors and gone(children)


@pytest.mark.slow
def test_a_journal_in_use_and_the_time_limit(cli, tmp_path):
    with midway(tmp_path, ENDLESS):
        second = cli(*ENDLESS)
    assert second.returncode == 2 and "another search is using" in second.stderr
    done = cli(*ENDLESS, "--time-limit", 0.5, timeout=60)
    assert (done.returncode, done.json["verdict"], done.json["timed_out"]) == (3, "unknown", True)


def test_bound_on_many_files(cli, tmp_path):
    (tmp_path / "certs").mkdir()
    done = cli("bound", QUICK, "missing.json", OTHER, "--jobs", 2, "--json", "--certificate", "certs")
    first, bad, last = done.json["results"]
    assert (done.returncode, bad["status"], bad["file"]) == (2, "error", "missing.json")
    assert (first["bound_squared"], last["bound_squared"]) == ("4", "1/4")
    assert cli("bound", QUICK, "--json", "--jobs", 2).json.items() <= first.items()
    assert len(cli("check", *(tmp_path / "certs").iterdir(), "--json").json["certificates"]) == 2
    assert cli("bound", QUICK, OTHER).returncode == 0
    late = cli("bound", QUICK, OTHER, "--time-limit", "1e-6", "--json")
    assert late.returncode == 3 and all(result["timed_out"] for result in late.json["results"])
    for flags in (["--plot", "p.png"], ["--certificate", "c.json"], ["--tolerance", "x"], ["-", "-"]):
        assert cli("bound", QUICK, OTHER, *flags).returncode == 2


@pytest.fixture(scope="module")
def cluster():
    distributed = pytest.importorskip("distributed")
    options = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": None}
    quiet = {"scheduler_kwargs": {"dashboard": False, "dashboard_address": "127.0.0.1:0"}, "silence_logs": 50}
    with (
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, **options, **quiet) as local,
        distributed.Client(local, set_as_default=False) as client,
    ):
        yield client


def workers_of(client):
    client.wait_for_workers(2)
    return list(map(psutil.Process, client.run(os.getpid).values()))


@pytest.mark.slow
def test_a_cluster_survives_a_killed_worker(cluster, tmp_path, expected):
    victim = workers_of(cluster)[0]
    with midway(tmp_path, [*SEARCH, "--scheduler", cluster.scheduler.address, "--journal", "log"]) as run:
        forks = until(victim.children)
        victim.send_signal(signal.SIGKILL)
        assert (tmp_path / "log").read_text().count("\n") <= 80 // 5
        output, errors = run.communicate(timeout=120)
    assert (run.returncode, errors, untimed(output)) == (1, "", expected) and gone(forks)


@pytest.mark.slow
def test_a_cluster_stops_at_the_time_limit(cluster):
    workers = workers_of(cluster)
    result = falsify(lambda _: time.sleep(600), scheduler=cluster.scheduler.address, time_limit=2)
    assert result.timed_out and until(lambda: not any(worker.children() for worker in workers))
    with pytest.raises(verify.InputError, match="raised ZeroDivisionError"):
        falsify(lambda _: 1 / 0, scheduler=cluster.scheduler.address)


@pytest.mark.slow
def test_bound_and_prove_on_a_cluster(cli, cluster, tmp_path):
    there = "--json", "--scheduler", cluster.scheduler.address
    assert cli("bound", QUICK, OTHER, *there).json == cli("bound", QUICK, OTHER, "--json").json
    assert cli("bound", QUICK, *there).json == cli("bound", QUICK, "--json").json
    (tmp_path / "a.claim.toml").write_text('problem = [0, 3, 7]\nbound = 2\ncertificate = "a.cert.json"')
    assert cli("prove", "a.claim.toml", "--update", *there).json["passed"]
    assert (tmp_path / "a.cert.json").exists()


@pytest.mark.parametrize("address", ["foo://x", "127.0.0.1:abc", "127.0.0.1", "127.0.0.1:70000", " "])
def test_a_malformed_address(address):
    pytest.importorskip("distributed")
    with pytest.raises(verify.InputError, match="is not an address"):
        falsify("cover", scheduler=address)


def test_a_scheduler_that_is_not_there(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr("verify._runtime.cluster._CONNECT_SECONDS", 0.2)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        with pytest.raises(verify.InputError, match="cannot connect"):
            falsify("cover", scheduler=f"tcp://127.0.0.1:{silent.getsockname()[1]}")
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(verify.InputError, match=r"pip install .*dask"):
        falsify("cover", scheduler="tcp://127.0.0.1:1")
