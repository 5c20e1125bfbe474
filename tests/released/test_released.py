"""What was released keeps working. Anything may be added; nothing may be taken away or changed."""

import json
import shutil

import pytest
import surface

import verify

POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")


def released(name):
    return json.loads((surface.HERE / f"{name}.json").read_text())


@pytest.fixture(autouse=True)
def stored_files(tmp_path, monkeypatch):
    surface.lay_out(tmp_path)
    monkeypatch.chdir(tmp_path)


def breaks(old, new):
    """How calls that suit the parameters `old` can fail, or mean something else, with `new`."""
    current = {name: (place, kind, default) for place, (name, kind, default) in enumerate(new)}
    for place, (name, kind, default) in enumerate(old):
        if name not in current:
            yield f"{name} is gone"
            continue
        new_place, new_kind, new_default = current.pop(name)
        if new_kind not in (kind, "POSITIONAL_OR_KEYWORD") or (kind in POSITIONAL and new_place != place):
            yield f"{name} has moved"
        if default not in (None, new_default):
            yield f"{name} has another default"
    for name, (_, kind, default) in current.items():
        if default is None and not kind.startswith("VAR_"):
            yield f"{name} is new and required"


def differences(old, new):
    found = [f"{path} is gone" for path in old if path not in new]
    for path in old.keys() & new.keys():
        if (old[path] is None) != (new[path] is None):
            found.append(f"{path} has changed between a method and a value")
        elif old[path] is not None:
            found += [f"{path}: {fault}" for fault in breaks(old[path], new[path])]
    return found


@pytest.mark.parametrize(
    ("changed", "faults"),
    [
        (lambda a, b=1, d=3, *, c=2, e=4: 0, []),
        (lambda a, b=1: 0, ["c is gone"]),
        (lambda a, d=3, b=1, *, c=2: 0, ["b has moved"]),
        (lambda a, *, b=1, c=2: 0, ["b has moved"]),
        (lambda a, b=5, *, c=2: 0, ["b has another default"]),
        (lambda a, b=1, *, c=2, d: 0, ["d is new and required"]),
    ],
)
def test_the_comparison_allows_additions_alone(changed, faults):
    assert list(breaks(surface.parameters(lambda a, b=1, *, c=2: 0), surface.parameters(changed))) == faults


def test_names_and_arguments():
    signatures, bases = surface.signatures()
    assert differences(released("signatures"), signatures) == []
    for name, caught_as in released("exceptions").items():
        assert set(caught_as) <= set(bases[name])


def test_members_of_results():
    assert differences(released("members"), surface.members(surface.results())) == []


@pytest.mark.parametrize(("command", "flags"), released("flags").items())
def test_commands_and_flags(command, flags):
    assert set(flags) - set(surface.flags(command)) == set()


def test_exit_codes_and_json_keys():
    answers = surface.answers()
    for line, old in released("answers").items():
        assert answers[line]["exit"] == old["exit"], line
        assert set(old["keys"]) - set(answers[line]["keys"]) == set(), line


@pytest.mark.parametrize("name", released("problems"))
def test_problem_files_mean_the_same(name):
    assert surface.read_as(name) == released("problems")[name]


def test_claim_files_keep_their_verdicts():
    assert {claim.name: claim.verdict for claim in verify.prove("claims").claims} == released("claims")


@pytest.mark.parametrize("name", released("states"))
def test_controllers_go_on_from_saved_states(name):
    stored = released("states")[name]
    controller, step = surface.controllers()[name]
    controller.restore(stored["saved"])
    assert [surface.decided(step(n)) for n in range(200, 202)] == stored["next"]


def test_a_search_resumes_from_its_journal():
    shutil.copy(surface.HERE / "search.journal", "search.journal")
    result = verify.falsify(**surface.SEARCH, journal="search.journal")
    assert result.resumed == surface.SEARCH["count"]
