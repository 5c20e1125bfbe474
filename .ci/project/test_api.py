"""Every public name, under both names of the package, inside pytest."""

import sysconfig
from importlib import import_module
from pathlib import Path

import pytest

BOILER = "boiler.toml"
GREYS = {"sets": {"greys": [0, 255]}, "kernel": "floyd-steinberg"}
HEATERS = {"sets": {"rooms": {"heaters": [2, 3]}}}
PV = {"sets": {"roof": {"pv": {"p_max": 4, "tan_phi": 1}}}}


@pytest.fixture(params=["driftproof", "verify"])
def api(request):
    return import_module(request.param)


def test_it_is_the_installed_package(api):
    packages = Path(sysconfig.get_path("purelib"))
    assert Path(api.__file__).parent == packages / api.__name__
    assert (packages / api.__name__ / "py.typed").exists()


def test_every_public_name_is_used_here(api):
    source = Path(__file__).read_text()
    assert api.__all__ and [name for name in api.__all__ if f"api.{name}" not in source] == []
    assert all(getattr(api, name).__doc__ for name in api.__all__)
    assert {*api.__all__, "checker", "__version__"} <= set(dir(api))


def test_bounds(api):
    result = api.bound([0, 3])
    assert isinstance(result, api.Bound) and result.bound == 1.5
    assert "exact" in result._repr_html_()
    refuted = api.certify(BOILER, 11, time_limit=60)
    assert isinstance(refuted, api.Verdict) and isinstance(refuted.trajectory, api.Trajectory)
    iteration = api.iterate(BOILER)
    assert isinstance(iteration, api.Iteration) and iteration.converged
    swept = api.sweep(BOILER, "dwell=1,2", jobs=1)
    assert isinstance(swept, api.Sweep) and [row.status for row in swept.rows] == ["exact", "exact"]


def test_problems(api):
    assert isinstance(api.load(BOILER), api.Problem)
    with pytest.raises(api.InputError, match="cannot read"):
        api.load("missing.toml")


def test_the_checker(api):
    certificate = api.bound(BOILER).certificate
    assert api.checker.check(certificate)
    assert "Inductive run" in api.rocq(certificate)  # from the theories in the wheel
    with pytest.raises(api.checker.Invalid):
        api.checker.check(certificate | {"problem": api.load([0, 48]).to_json()})


def test_proofs(api):
    verdict = api.certify_set(BOILER, [-12, 12])
    assert isinstance(verdict, api.SetVerdict) and verdict.verdict == "proved"
    assert "(check-sat)" in api.smtlib(BOILER, [-12, 12])
    derived = api.derive("heaters", powers=[2, 3])
    assert isinstance(derived, api.Derivation) and derived.verdict == "proved"
    assert api.conditions(BOILER).to_json()
    assert api.prove("boiler.claim.toml").passed
    assert api.conjecture(reading="extended").verdict == "proved"  # from the proofs in the wheel
    assert api.falsify(lambda problem: False, count=1).verdict == "refuted"


def test_control(api):
    decision = api.Controller(BOILER).step(20)
    assert isinstance(decision, api.Decision) and decision.setpoint == (24,)
    with pytest.raises(api.GuaranteeError):
        api.Controller(BOILER).step(25)
    assert api.HeaterAgent(HEATERS).step(-3, [21, 21]).on == (1,)
    assert api.PVAgent(PV).step((2, 0), available=4).setpoint == (2, 0)
    simulated = api.simulate(BOILER, steps=10)
    assert isinstance(simulated, api.Simulation) and simulated.within_bound


def test_audit(api):
    result = api.audit(GREYS, [[100, 100]], [[0, 255]])
    assert isinstance(result, api.Audit) and result.verdict == "conforms"
    assert api.audit(BOILER, [(20, 24), (20, 0)]).first.step == 1


def test_pictures(api, tmp_path):
    result = api.bound(BOILER)
    assert api.figure(result).axes
    api.plot(result, tmp_path / "plot.png")
    api.save_image(api.certify(GREYS, 100), tmp_path / "image.png")
    assert [path.read_bytes()[:4] for path in tmp_path.iterdir()] == [b"\x89PNG"] * 2
