"""No output replaces a file that was read for it."""

import json
import os
import pickle

import pytest
from PIL import Image

import verify
from verify._cli.main import run

REFUSAL = "would overwrite an input file"
FILES = {
    "panel.toml": 'sets.panel.file = "panel.png"',
    "dithered.toml": 'kernel = "floyd-steinberg"\nsets.panel.file = "panel.png"',
    "levels.csv": "0\n3\n",
    "line.toml": 'sets.line.file = "levels.csv"',
    "site.toml": 'sets.own = [0, 1]\n[simulation.resources.other.problem]\nsets.line.file = "levels.csv"',
    "log.svg": "1\n2\n",
    "candidate.svg": '{"vertices": [[-2], [2]]}',
    "run.json": '{"trajectory": []}',
    "out/line.cert.json": "[0, 5]",
    "out/minimal-set.cert.json": "[0, 5]",
    "late.toml": 'sets.late.file = "out/line.cert.json"',
    "line.claim.toml": 'problem = "line.toml"\nbound = 2\ncertificate = "kept.cert.json"',
    "kept.cert.json": "{}",
    "greedy.claim.toml": 'problem = "late.toml"\nbound = 3\ncertificate = "out/line.cert.json"',
    "shared.toml": 'given = "t: real"',
    "user.claim.toml": 'kind = "theorem"\nuse = ["shared.toml"]\nconclusion = "t <= t"',
}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    os.mkdir("out")
    for name, content in FILES.items():
        (tmp_path / name).write_text(content)
    Image.frombytes("L", (2, 1), b"\0\xff").save("panel.png")
    return tmp_path


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture
def refused(folder, capsys):
    def check(command):
        before = contents(folder)
        code, printed = run(command.split()), capsys.readouterr()
        assert REFUSAL in printed.err
        assert (code, printed.out) == (2, "") and contents(folder) == before

    return check


@pytest.mark.parametrize(
    "command",
    [
        "bound panel.toml --plot panel.png --certificate new.json",
        "bound dithered.toml --image panel.png",
        *(f"bound line.toml --{flag} levels.csv" for flag in ("certificate", "ine", "ext", "report")),
        "bound line.toml late.toml --certificate out",
        "bound line.toml out/line.cert.json --certificate out",
        "certify line.toml --bound 2 --certificate out/../levels.csv",
        "certify line.toml --set candidate.svg --smtlib candidate.svg",
        "iterate line.toml --ext levels.csv",
        "sweep panel.toml --vary dwell=1,2 --plot panel.png",
        "simulate line.toml --trace levels.csv",
        "simulate site.toml --trace levels.csv",
        "simulate line.toml --requests log.svg --plot log.svg",
        "simulate line.toml --trajectory run.json --trace run.json",
        "conjecture line.toml --certificate levels.csv",
        "conjecture out/minimal-set.cert.json --save out",
        "conjecture --search 1 --journal new.json --certificate new.json",
        "conjecture --search 1 --journal out/touch.json --save out",
        *(f"prove line.claim.toml --junit {name}" for name in ("line.claim.toml", "line.toml", "levels.csv")),
        "prove line.claim.toml --junit kept.cert.json",
        "prove line.claim.toml --update --junit kept.cert.json",
        "prove user.claim.toml --junit shared.toml",
        "prove line.claim.toml greedy.claim.toml --update",
    ],
)
def test_a_command_refuses_before_it_writes_anything(refused, command):
    refused(command)


@pytest.mark.parametrize("link", [os.symlink, os.link])
def test_a_link_is_the_same_file(refused, link):
    link("panel.png", "link.png")
    refused("bound panel.toml --plot link.png")
    refused("bound link.png --plot panel.png")


def test_a_file_on_standard_input_is_read_too(cli, folder):
    with open("levels.csv") as levels:
        done = cli("bound", "-", "--certificate", "levels.csv", stdin=levels)
    assert done.returncode == 2 and REFUSAL in done.stderr
    assert (folder / "levels.csv").read_text() == FILES["levels.csv"]


@pytest.mark.slow_after(3)
@pytest.mark.parametrize(
    "call",
    [
        lambda: verify.plot(verify.bound("panel.toml"), "panel.png"),
        lambda: verify.plot(verify.bound({"sets": {"panel": {"file": "panel.png"}}}), "panel.png"),
        lambda: verify.plot(verify.certify(verify.load("panel.png"), 300, time_limit=60), "panel.png"),
        lambda: verify.plot(pickle.loads(pickle.dumps(verify.iterate("log.svg"))), path="log.svg"),
        lambda: verify.plot(verify.sweep("log.svg", "dwell=1,2", jobs=1).rows[0].result, "log.svg"),
        lambda: verify.plot(verify.bound(verify.Controller("log.svg").problem), "log.svg"),
        lambda: verify.plot(verify.conjecture("log.svg", solve=True).bound, "log.svg"),
        lambda: verify.plot(verify.certify_set([0, 3], "candidate.svg"), "candidate.svg"),
        lambda: verify.plot(verify.simulate([0, 3], requests="log.svg", time_limit=60), "log.svg"),
        lambda: verify.save_image(verify.certify("dithered.toml", 100), "panel.png"),
        lambda: verify.simulate([0, 3], requests="log.svg", trace="log.svg"),
        lambda: verify.simulate(verify.load("site.toml"), trace="levels.csv"),
        lambda: verify.prove("greedy.claim.toml", update=True),
    ],
)
def test_the_api_refuses(folder, call):
    before = contents(folder)
    with pytest.raises(verify.InputError, match=REFUSAL):
        call()
    assert contents(folder) == before


def test_a_result_remembers_its_files_in_another_folder():
    result = verify.bound("panel.toml")
    os.chdir("out")
    with pytest.raises(verify.InputError, match=REFUSAL):
        verify.plot(result, "../panel.png")


def test_what_was_read_for_other_work_may_be_replaced(folder):
    problem = verify.load([0, 3])
    verify.load("line.toml")
    verify.simulate(problem, requests="log.svg")
    for name in ("levels.csv", "log.svg"):
        verify.simulate(problem, steps=2, trace=name)
        assert (folder / name).read_text().startswith("step")


def test_deliberate_updates_go_ahead(folder, capsys):
    assert run(["prove", "line.claim.toml", "--update"]) == run(["prove", "line.claim.toml"]) == 0
    assert verify.checker.check(verify.checker.read("kept.cert.json"))
    search = ["conjecture", "--search", "2", "--dimension", "1", "--journal", "journal", "--json"]
    run(search), capsys.readouterr(), run(search)
    assert json.loads(capsys.readouterr().out)["timing"]["resumed"]


def test_a_saved_counterexample_may_be_examined_in_its_folder(folder):
    (folder / "out/cover.json").write_text("[0, 3]")
    assert run(["conjecture", "out/cover.json", "--save", "out"]) == 0
