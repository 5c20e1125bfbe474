"""The child process, its deadline, and what survives Ctrl-C."""

import math
import os
import pickle
import signal
import subprocess
import sys
import textwrap
import time
from decimal import Decimal
from fractions import Fraction

import pytest

from verify._model.errors import InputError, InternalError
from verify._runtime.deadline import Deadline, checked_seconds
from verify._runtime.worker import Interrupted, follow, keeping, supervise, within


def run_script(script, cwd=None):
    done = subprocess.run(
        [sys.executable, "-c", textwrap.dedent(script)], capture_output=True, text=True, timeout=120, cwd=cwd
    )
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("value", [1.5, Fraction(3, 2), Decimal("1.5"), "1.5", "3/2"])
def test_a_time_limit_may_be_any_kind_of_number(value):
    assert checked_seconds(value) == 1.5


@pytest.mark.parametrize("value", [0, -1, math.nan, True, "soon", "1/0", [1], -(10**400)], ids=type)
def test_other_time_limits_are_refused_by_name(value):
    with pytest.raises(InputError, match=r"^patience: .* is not a positive number of seconds"):
        Deadline(value, "patience")


@pytest.mark.parametrize("value", [math.inf, 10**400, 1e300], ids=["inf", "long", "large"])
def test_an_endless_time_limit_lets_the_work_finish(value):
    assert within(lambda: 7, value) == 7


def test_a_deadline_can_be_shared_and_sent():
    hour = Deadline(3600)
    assert 600 < hour.share(1 / 4).left <= 900
    assert 3600 < hour.extended(600).left <= 4200
    assert 3000 < pickle.loads(pickle.dumps(hour)).left < 3601
    assert pickle.loads(pickle.dumps(Deadline().share(1 / 2))).left is None


def test_ctrl_c_keeps_what_was_found_and_ends_the_child():
    def work():
        yield os.getpid()
        time.sleep(600)

    def receive(pid):
        found.append(pid)
        signal.raise_signal(signal.SIGINT)

    found = []
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(Interrupted) as stop, keeping(lambda: found[-1]):
            follow(work, receive, None, apart=True)
    finally:
        signal.signal(signal.SIGINT, before)
    with pytest.raises(ProcessLookupError):
        os.kill(stop.value.known, 0)


def test_a_timeout_of_the_receiver_is_not_taken_for_the_time_limit():
    def receive(_):
        raise TimeoutError("the host's own")

    with pytest.raises(TimeoutError, match="the host's own"):
        supervise(lambda: [1], receive, 600)


def test_work_that_exits_is_reported():
    with pytest.raises(InternalError, match="died"):
        within(sys.exit, None)


def test_a_host_may_ignore_its_children():
    run_script("""
        import signal, time
        from verify._runtime.worker import supervise
        signal.signal(signal.SIGCHLD, signal.SIG_IGN)
        assert supervise(lambda: [1], lambda _: time.sleep(0.1), None)
    """)


def test_a_child_can_use_a_property_that_another_thread_was_computing():
    run_script("""
        import functools, threading
        from verify._runtime.worker import within

        class Slow:
            def __init__(self, wait):
                self.wait = wait

            @functools.cached_property
            def value(self):
                return self.wait()

        inside, done = threading.Event(), threading.Event()
        busy = Slow(lambda: (inside.set(), done.wait()))
        threading.Thread(target=lambda: busy.value, daemon=True).start()
        inside.wait()
        assert within(lambda: Slow(lambda: 7).value, 30) == 7
    """)


def test_a_fork_waits_for_a_library_that_another_thread_is_importing(tmp_path):
    (tmp_path / "sympy.py").write_text(
        "import time, __main__\n__main__.inside.set()\ntime.sleep(0.3)\nvalue = 7\n"
    )
    run_script(f"""
        import sys, threading
        from verify._runtime.worker import within
        sys.path.insert(0, {str(tmp_path)!r})
        inside = threading.Event()
        threading.Thread(target=__import__, args=["sympy"]).start()
        inside.wait()
        assert within(lambda: __import__("sympy").value, 30) == 7
    """)


def test_a_fork_does_not_wait_for_a_module_that_is_waiting_for_it(tmp_path):
    (tmp_path / "application.py").write_text(
        "from concurrent.futures import ThreadPoolExecutor\n"
        "from verify._runtime.worker import within\n"
        "value = ThreadPoolExecutor().submit(within, lambda: __import__('application').__name__, 30).result()"
    )
    run_script(f"""
        import sys
        sys.path.insert(0, {str(tmp_path)!r})
        import application
        assert application.value == "application"
    """)
