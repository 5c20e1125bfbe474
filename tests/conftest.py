"""Seeds the property tests, and runs the command line as a user would."""

import json
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=25, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

# Under nohup, or in a shell's background, these are ignored, and the processes under test would inherit that.
for number, usual in ((signal.SIGINT, signal.default_int_handler), (signal.SIGHUP, signal.SIG_DFL)):
    if signal.getsignal(number) is signal.SIG_IGN:
        signal.signal(number, usual)

EXAMPLES = Path(__file__).parent.parent / "examples"


@pytest.fixture
def examples():
    return EXAMPLES


@pytest.fixture
def cli(tmp_path):
    """Runs driftproof in a temporary folder. A dict among the arguments becomes a JSON file."""

    def run(*arguments, **options):
        words = []
        for index, argument in enumerate(arguments):
            if isinstance(argument, dict):
                path = tmp_path / f"argument{index}.json"
                path.write_text(json.dumps(argument))
                argument = path
            words.append(str(argument))
        command = [sys.executable, "-m", "verify", *words]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, **options)
        assert "Traceback" not in done.stderr
        if "--json" in words and done.stdout:
            done.json = json.loads(done.stdout)
        return done

    return run
