"""Rocq accepts what `export` writes, and the runs of `Controller`."""

from fractions import Fraction
from random import Random

import pytest
from checker_helpers import STORED
from rocq_exports import EACH_KEY, EACH_KIND, bound_of, refutation_of, run_by_rocq, verdicts
from rocq_helpers import AXIOMS_OF_THE_REALS, ROOT, assumptions, compiled, coqc

import verify
from verify._geometry.vectors import to_vector, zero
from verify._rocq import images, statement
from verify._rocq.assembling import evidence_text
from verify._rocq.loop import StatedLoop
from verify._rocq.numerals import Numerals
from verify._rocq.steps import Elaborator
from verify.checker._rules.fields import Field
from verify.checker._rules.problem import Problem
from verify.checker._rules.runs import Step

pytestmark = pytest.mark.rocq


def long_image(passes, **keys):
    """A refutation by a run that stands for an image: small requests add up to nearly half the gap."""
    problem = {"sets": {"greys": [0, 2]}, "kernel": "floyd-steinberg", **keys}
    block = {"steps": [{"set": "greys", "x": f"1/{passes + 1}", "y": 0}], "repeat": passes}
    claim = {"kind": "refutation", "limits": [[-1, f"{passes - 1}/{passes + 1}"]]}
    return {"format": 3, "problem": problem, "claim": claim, "trajectory": [block]}


@pytest.mark.parametrize(
    ("certificate", "checker"),
    [
        (lambda: verify.bound(ROOT / "examples/joint.toml"), "ReadingBounds"),
        (lambda: verify.certify(ROOT / "examples/joint.toml", "4.6"), "ReadingRuns"),
        (lambda: long_image(10**12), "ReadingLevels"),
    ],
    ids=["bound", "refutation", "image"],
)
def test_a_file_compiles_alone_and_assumes_only_the_reals(tmp_path, certificate, checker):
    (path := tmp_path / "theorem.v").write_text(text := verify.rocq(certificate()))
    assert f"({checker}.sound" in text
    assert assumptions(compiled(path)) == AXIOMS_OF_THE_REALS


def test_a_whole_file_with_a_smaller_bound_does_not_compile(tmp_path):
    text = verify.rocq(verify.bound(ROOT / "examples/joint.toml"))
    (path := tmp_path / "theorem.v").write_text(text.replace("Some (85/4)", "Some (21.24)"))
    done = coqc(path)
    assert done.returncode and "ReadingBounds.confirms" in done.stderr and not done.stdout


def exported_or_refused(certificates):
    texts, refused = {}, {}
    for name, certificate in certificates:
        try:
            texts[name] = verify.rocq(certificate)
        except verify.InputError as refusal:
            refused[name] = str(refusal)
    return texts, refused


def test_every_example_is_confirmed_or_of_a_kind_that_is_refused(library, tmp_path):
    examples = sorted((ROOT / "examples").glob("*.toml"))
    texts, refused = exported_or_refused((path.stem, verify.bound(path, tolerance=0.05)) for path in examples)
    assert verdicts(library, tmp_path, texts) == dict.fromkeys(texts, True)
    reasons = {"whole-building": "is a sum", "inverter": "is a disc", "inverter-unbounded": "is unbounded"}
    assert [name for name, words in refused.items() if reasons.get(name, "?") not in words] == []


def test_every_stored_certificate_is_confirmed_or_of_a_kind_that_is_refused(library, tmp_path):
    texts, refused = exported_or_refused((path.stem, path) for path in sorted(STORED.glob("*.json")))
    assert verdicts(library, tmp_path, texts) == dict.fromkeys(texts, True)
    kinds = ("is a family", "is a sum", "is a disc", "above one dimension", "is unbounded")
    assert (
        len(texts) > 40 and [name for name in refused if not any(own in refused[name] for own in kinds)] == []
    )


@pytest.mark.parametrize("problems", [EACH_KEY, EACH_KIND], ids=["keys", "kinds"])
def test_bounds_and_refutations(library, tmp_path, problems):
    texts = {}
    for name, problem in problems.items():
        texts[name] = verify.rocq(bound := bound_of(problem))
        texts[f"{name}, refuted"] = verify.rocq(refutation_of(problem, bound))
    assert verdicts(library, tmp_path, texts) == dict.fromkeys(texts, True)


def test_runs_that_stand_for_images(library, tmp_path):
    certificates = {
        "any kernel": long_image(10**6, kernel="jarvis-judice-ninke"),
        "one tap": long_image(10**6, kernel=[[0, 1]]),
        "idle clamps": long_image(10**6, clamp={"error": [[-1, 1]], "input": [[-1, 3]]}),
        "by its picture": long_image(6, choice={"thresholds": ["3/2"]}),
        "one step": long_image(1),
    }
    texts = {name: verify.rocq(own) for name, own in certificates.items()}
    assert verdicts(library, tmp_path, texts) == dict.fromkeys(texts, True)
    assert ["ReadingLevels" in text for text in texts.values()] == [True, True, True, False, False]


_STEPS, _WIDTH = 30, 5


def controller_run(problem, seed):
    """Random requests between two advertised corners, and mostly in the same set, so that holds run out."""
    chance, loaded = Random(seed), verify.load(problem)
    first_error = loaded.initial[-1][0] if loaded.initial and not loaded.initial_is_state else None
    controller = verify.Controller(loaded, error=first_error, width=_WIDTH if loaded.kernel else None)
    start, name, decisions = controller.error, chance.choice(list(loaded.sets)), []
    for _ in range(_STEPS):
        (a, b), share = chance.choices(controller.advertised(name), k=2), Fraction(chance.randint(0, 8), 8)
        request = [p + share * (q - p) for p, q in zip(a, b, strict=True)]
        decisions.append(controller.step(controller.clip(request, name), name))
        following = loaded.successors(name)
        name = name if name in following and chance.random() < 0.7 else chance.choice(following)
    return start, decisions


def that_it_is_a_run(problem, start, decisions):
    """A theorem that the definition has a run with just these requests, setpoints and errors."""
    loop = StatedLoop(checked := Problem(Field(verify.load(problem).to_json())))
    steps = [
        Step(
            own.set,
            own.request,
            own.setpoint,
            Field(None),
            (),
            own.part and checked.sets[own.set].parts[own.part],
        )
        for own in decisions
    ]
    first = Elaborator(loop).start(to_vector(start), steps[0])
    if loop.kernel:
        givens = [given for given, _ in images.scanned(loop, images.Picture(_WIDTH, steps))]
    else:
        givens, _ = Elaborator(loop).one_pass(first, steps, None)
    images.write_scan(out := Numerals(), loop, first, _WIDTH, givens)

    def record(*points):
        lists = ("[" + "; ".join(f"{c.numerator} # {c.denominator}" for c in point) + "]" for point in points)
        return f"({', '.join(lists)})"

    records = [record((), (), start), *(record(own.request, own.setpoint, own.error) for own in decisions)]
    return f"""Import ListNotations Loop Runs Reading ReadingRuns. Open Scope Q_scope.
{statement.problem_text(loop)}
{evidence_text(out.digits())}
Definition recorded : list record := [{"; ".join(reversed(records))}].
Definition scanned := let '(squares, start, table, rest) := an_opening (numbers Evidence.pages) in
  (squares, start, snd (fst (a_scan table rest))).
Theorem is_a_run :
  exists states, run Q2R the_problem {_WIDTH} states /\\ map observed states = map real_record recorded.
Proof.
  refine (scanned_sound the_problem (fst (fst scanned)) {_WIDTH}
    (snd (fst scanned)) (snd scanned) recorded _).
  vm_cast_no_check (eq_refl true).
Qed."""


def test_runs_of_the_controller_are_runs_of_the_definition(library, tmp_path):
    problems = [problem for name, problem in EACH_KEY.items() if name != "A"]
    theorems = [that_it_is_a_run(own, *controller_run(own, seed)) for own in problems for seed in range(2)]
    assert "is_a_run" in run_by_rocq(library, tmp_path, [*theorems, "Check M0.is_a_run."])


def test_a_run_with_another_setpoint_is_none(library, tmp_path):
    problem = {"sets": {"relay": [0, 10]}}
    decision = verify.Controller(problem).step(3)
    wrong = type(decision)((Fraction(10),), (Fraction(-7),), decision.request, decision.set, zero(1))
    with pytest.raises(AssertionError, match="true = true"):
        run_by_rocq(library, tmp_path, [that_it_is_a_run(problem, (Fraction(0),), [wrong])])
