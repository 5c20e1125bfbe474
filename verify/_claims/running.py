"""Runs claims in the order of what they rest on.

A claim is decided only once its premises are as expected, which is what makes it sound to cite them.
Whatever is unchecked in a premise is passed on to the claim.
"""

import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

import networkx

from .._formats.decoding import located
from .._model.errors import InputError
from .._runtime.deadline import GRACE, Deadline
from .._runtime.inputs import refuse_input
from .._runtime.runner import Runner
from .._runtime.worker import within
from .bounds import Bounded
from .model import Claim, Finding
from .outcome import Outcome
from .report import ProofRun

DEFAULT_TIME_LIMIT = 300.0


@dataclass(frozen=True)
class ClaimTask:
    claim: Claim
    update: bool = False
    deadline: Deadline = field(default_factory=Deadline)
    """For the whole run."""


Mapper = Callable[[Callable[[ClaimTask], Outcome], list[ClaimTask]], Iterable[Outcome]]
"""Like `map`: results come in the order of the tasks."""


def evaluate(task: ClaimTask) -> Outcome:
    """Decide one claim, whose premises have held."""
    claim, began = task.claim, time.monotonic()
    limits = [claim.time_limit] if claim.time_limit else []
    limits += [left] if (left := task.deadline.left) else []
    limit = min(limits, default=DEFAULT_TIME_LIMIT)
    with located(claim.path):
        finding = (
            None if task.deadline.passed() else within(lambda: claim.question.decide(task.update), limit)
        )
    if finding is None:
        whose = (
            f"its time limit of {limit:g} s"
            if limit in (claim.time_limit, DEFAULT_TIME_LIMIT)
            else "the time limit"
        )
        finding = Finding("unknown", f"the solver timed out: {whose} was reached")
    seconds = time.monotonic() - began
    return Outcome(
        claim,
        finding.verdict,
        finding.detail,
        seconds,
        finding.assumes,
        finding.unchecked,
        finding.extent,
        finding.read,
    )


def spread(runner: Runner, time_limit: float | None) -> Mapper:
    """Claims keep to the time limit themselves. The runner's is for a cluster that never takes them up."""
    deadline = Deadline(time_limit).extended(GRACE)

    def mapper(function: Callable[[ClaimTask], Outcome], tasks: list[ClaimTask]) -> Iterator[Outcome]:
        done = 0
        for outcome in runner.map(function, tasks, deadline=deadline):
            done += 1
            yield outcome
        yield from (
            Outcome(task.claim, "unknown", "the time limit was reached", 0.0) for task in tasks[done:]
        )

    return mapper


def generations(claims: Mapping[Path, Claim]) -> list[list[Path]]:
    """Groups of claims that rest only on earlier groups."""
    graph = networkx.DiGraph()
    graph.add_nodes_from(claims)
    graph.add_edges_from((premise, path) for path, claim in claims.items() for premise in claim.rests_on)
    if not networkx.is_directed_acyclic_graph(graph):
        names = [claims[path].name for path, _ in reversed(networkx.find_cycle(graph))]
        raise InputError(f"the claims form a cycle: {' rests on '.join([*names, names[0]])}")
    return [sorted(group) for group in networkx.topological_generations(graph)]


def blocked(claim: Claim, outcomes: Mapping[Path, Outcome]) -> Outcome | None:
    """A refutation may build on another, but a proof only on proofs."""
    for premise in (outcomes[path] for path in claim.rests_on):
        if not premise.as_expected or (claim.expected, premise.verdict) == ("proved", "refuted"):
            return Outcome(claim, "blocked", f"it rests on {premise.name}, which is {premise.verdict}", 0.0)
    return None


def _with_inherited(outcome: Outcome, outcomes: Mapping[Path, Outcome]) -> Outcome:
    """A claim is no better checked than its own file admits, or than any claim that it rests on."""
    claim = outcome.claim
    admitted = [claim.argued] if claim.argued else []
    premises = (outcomes[path] for path in claim.rests_on)
    inherited = [f"it rests on {premise.name}, which is argued" for premise in premises if premise.unchecked]
    return replace(outcome, unchecked=(*outcome.unchecked, *admitted, *inherited))


def certificates(claims: Mapping[Path, Claim]) -> list[Path]:
    """Those that a run rechecks, or with `update` replaces."""
    questions = (claim.question for claim in claims.values())
    return [asked.certificate for asked in questions if isinstance(asked, Bounded) and asked.certificate]


def run_claims(
    claims: Mapping[Path, Claim],
    *,
    update: bool = False,
    time_limit: float | None = None,
    mapper: Mapper = map,
    on_outcome: Callable[[Outcome], None] = lambda _: None,
) -> ProofRun:
    if update:  # before the work, and here, since a cluster's workers do not know what was read
        for certificate in certificates(claims):
            refuse_input(certificate)
    deadline = Deadline(time_limit)
    outcomes: dict[Path, Outcome] = {}
    for group in generations(claims):
        for path in group:
            if outcome := blocked(claims[path], outcomes):
                outcomes[path] = _with_inherited(outcome, outcomes)
        ready = [path for path in group if path not in outcomes]
        results = mapper(evaluate, [ClaimTask(claims[path], update, deadline) for path in ready])
        for path, outcome in zip(ready, results, strict=True):
            outcomes[path] = _with_inherited(outcome, outcomes)
            on_outcome(outcomes[path])
    return ProofRun(tuple(outcomes.values()))
