"""Seeds the property tests, marks slow and skipped cases, and runs the command line as a user would."""

import json
import shutil
import signal
import subprocess
import sys
from collections import Counter
from contextlib import closing
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings
from warm_command import WarmCommand

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=25, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

# Under nohup, or in a shell's background, these are ignored, and the processes under test would inherit that.
for number, usual in ((signal.SIGINT, signal.default_int_handler), (signal.SIGHUP, signal.SIG_DFL)):
    if signal.getsignal(number) is signal.SIG_IGN:
        signal.signal(number, usual)

EXAMPLES = Path(__file__).parent.parent / "examples"


def pytest_addoption(parser):
    parser.addoption("--no-skips", action="store_true", help="fail if any test is skipped")


@pytest.hookimpl(tryfirst=True)  # before -m selects
def pytest_collection_modifyitems(items):
    cases = Counter()
    for item in items:
        test = item.nodeid.partition("[")[0]
        cases[test] += 1
        marker = item.get_closest_marker("slow_after")
        if marker and cases[test] > marker.args[0]:
            item.add_marker("slow")
        if item.get_closest_marker("rocq") and not shutil.which("coqc"):
            item.add_marker(pytest.mark.skip(reason="coqc is missing; Debian's package is coq"))


def pytest_sessionfinish(session):
    if session.config.getoption("--no-skips") and session.exitstatus == pytest.ExitCode.OK:
        reporter = session.config.pluginmanager.get_plugin("terminalreporter")
        if reporter.stats.get("skipped") or reporter.stats.get("xfailed"):
            reporter.write_line("\nA skipped test is a failure here.", red=True)
            session.exitstatus = pytest.ExitCode.TESTS_FAILED


@pytest.fixture
def examples():
    return EXAMPLES


@pytest.fixture(scope="session")
def warm_command():
    with closing(WarmCommand()) as command:
        yield command


@pytest.fixture
def cli(tmp_path, warm_command):
    """Runs driftproof in a temporary folder. A dict among the arguments becomes a JSON file.

    With any option of `subprocess.run`, such as `input` or `timeout`, it starts a fresh interpreter.
    """

    def run(*arguments, **options):
        words = []
        for index, argument in enumerate(arguments):
            if isinstance(argument, dict):
                path = tmp_path / f"argument{index}.json"
                path.write_text(json.dumps(argument))
                argument = path
            words.append(str(argument))
        if options:
            command = [sys.executable, "-m", "verify", *words]
            done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, **options)
        else:
            done = warm_command.run(words, tmp_path)
        assert "Traceback" not in done.stderr
        if "--json" in words and done.stdout:
            done.json = json.loads(done.stdout)
        return done

    return run
