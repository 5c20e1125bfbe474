"""Seeds the property tests, marks the slow cases, and runs the command line as a user would."""

import json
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

SLOW_AFTER = {
    "test_intervals_check_just_when_they_are_invariant": 1,
    "test_inner_moves_are_real_and_real_steps_lie_in_the_images": 6,
    "test_clamped_and_leaky_steps_lie_in_the_images": 4,
    "test_whatever_is_accepted_is_true": 0,
    "test_whatever_is_accepted_in_format_2_is_true": 2,
    "test_every_command_says_it_under_its_first_line": 2,
    "test_help_names_only_files_that_its_example_makes": 1,
    "test_the_least_sacrifice": 0,
    "test_the_answer_does_not_depend_on_the_workers": 0,
}
"""The same as the marker `slow_after` on the tests of these names."""


@pytest.hookimpl(tryfirst=True)  # before -m selects
def pytest_collection_modifyitems(items):
    cases = Counter()
    for item in items:
        test = item.nodeid.partition("[")[0]
        cases[test] += 1
        marker = item.get_closest_marker("slow_after")
        quick = marker.args[0] if marker else SLOW_AFTER.get(test.rpartition("::")[2])
        if quick is not None and cases[test] > quick:
            item.add_marker("slow")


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
