"""Inside another program: every public function, first called in a thread of a fresh interpreter."""

import inspect
import platform
import subprocess
import sys
from pathlib import Path

import pytest

import verify

ROOT = Path(__file__).parents[2]

# Each must be true. Wherever it can be, a call is the first to load the libraries that it needs.
CALLS = {
    "bound": "verify.bound(SQUARE).bound_squared == 2",
    "certify": "verify.certify(SQUARE, 1).verdict == 'refuted'",
    "iterate": "len(verify.iterate(SQUARE).region.vertices) == 4",
    "certify_set": "verify.certify_set(SQUARE, BOX).verdict == 'proved'",
    "smtlib": "'(check-sat)' in verify.smtlib(SQUARE, BOX)",
    "rocq": "'Print Assumptions' in verify.rocq(verify.bound(SQUARE))",
    "derive": "verify.derive('pv').verdict == 'proved'",
    "conditions": "'bounded' in str(verify.conditions(SQUARE).to_json())",
    "prove": "verify.prove('proofs/grid-example.claim.toml').to_json()['claims'][0]['verdict'] == 'proved'",
    "conjecture": "verify.conjecture(SQUARE, reading='cover').readings['cover'].verdict == 'proved'",
    "falsify": "verify.falsify(lambda problem: len(problem.sets) > 0, count=2).to_json()['tested'] == 2",
    "sweep": "verify.sweep([0, 2], 'dwell=1,2', bound=1).best.value == 1",
    "load": "verify.load(SQUARE).dimension == 2",
    "simulate": "verify.simulate(SQUARE, steps=5).within_bound",
    "audit": "verify.audit([0, 2], [(1, 0), (1, 0)]).first.step == 1",
    "figure": "verify.figure(verify.certify_set(SQUARE, BOX)).axes",
    "plot": "verify.plot(verify.bound(SQUARE, time_limit=600), picture()) is None",
    "save_image": "verify.save_image(verify.bound(DITHERED), picture() + '.csv') is None",
    "Controller": "verify.Controller(SQUARE).step((0.5, 1.5)).setpoint == (0, 2)",
    "HeaterAgent": "verify.HeaterAgent({'sets': {'h': {'heaters': [2, 3]}}}).step(-3, [20, 20]).on == (1,)",
    "PVAgent": "verify.PVAgent('examples/pv.toml').step((20, 0), available=4).setpoint == (4, 0)",
}

HOST = """
import ctypes, os, signal, sys, threading
from concurrent.futures import ThreadPoolExecutor

SQUARE = [[0, 0], [2, 0], [0, 2], [2, 2]]
BOX = [[-1, -1], [1, -1], [1, 1], [-1, 1]]
DITHERED = {"sets": {"greys": [0, 2]}, "kernel": "atkinson"}
libc = ctypes.CDLL(None)
folder, prelude, *calls = sys.argv[1:]

def picture():
    return os.path.join(folder, f"{threading.get_ident()}.png")

def handler(number):
    "As the system has it: Python does not notice when a library replaces one."
    action = ctypes.create_string_buffer(256)
    libc.sigaction(number, None, action)
    return action.raw[:8], signal.getsignal(number)

def thread_settings():
    return signal.pthread_sigmask(signal.SIG_BLOCK, []), libc.fegetround()

def run(call):
    before = thread_settings()
    together.wait()
    assert eval(call), call
    assert thread_settings() == before, call

signal.signal(signal.SIGTERM, lambda *_: None)
exec(prelude)
handlers = {number: handler(number) for number in range(1, 32)}
import verify
together = threading.Barrier(len(calls))
with ThreadPoolExecutor(len(calls)) as pool:
    list(pool.map(run, calls))
changed = [number for number in handlers if handler(number) != handlers[number]]
assert not changed, f"the handlers of {changed} were replaced"
"""


def run_in_threads(folder, calls, prelude=""):
    command = [sys.executable, "-c", HOST, folder, prelude, *calls]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=600)
    assert done.returncode == 0, done.stderr


def test_every_public_function_has_a_call():
    functions = {name for name in verify.__all__ if inspect.isfunction(getattr(verify, name))}
    assert functions <= CALLS.keys()


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("name", CALLS)
def test_it_works_when_first_called_in_a_thread(name, tmp_path):
    run_in_threads(tmp_path, [CALLS[name]])


@pytest.mark.slow
def test_all_work_at_once(tmp_path):
    every_name = "all(getattr(verify, name) for name in verify.__all__)"
    twice = [CALLS[name] for name in ("bound", "smtlib", "plot")]
    run_in_threads(tmp_path, [every_name, *CALLS.values(), *twice])


def test_a_host_that_imported_ppl_first_keeps_its_handlers(tmp_path):
    run_in_threads(tmp_path, [CALLS["bound"], CALLS["certify_set"]], prelude="import ppl")


@pytest.mark.skipif(platform.machine() != "x86_64", reason="the number of a rounding mode is per machine")
def test_a_host_keeps_its_own_rounding_mode(tmp_path):
    run_in_threads(tmp_path, [CALLS["bound"]], prelude="libc.fesetround(0x400)  # downward")
