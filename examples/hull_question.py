# An open question for the falsifier: is the hull of the minimal set always the minimal convex set?

import sys

import verify


def hulls_agree(problem: verify.Problem) -> bool | None:
    """None where either set is not proved minimal."""
    convex = verify.bound(problem, convex=True)
    if convex.status != "exact":
        return None
    union = verify.bound(problem, convex=False)
    return set(union.vertices) == set(convex.vertices) if union.status == "exact" else None


if __name__ == "__main__":
    count = int(sys.argv[1]) if len(sys.argv) > 1 else 100
    result = verify.falsify(hulls_agree, count=count, points=4, size=3)
    print(dict(result.counts["predicate"]))
    if result.counterexample:
        print("counterexample:", result.counterexample.problem.to_json())
    else:
        print("no counterexample found, which is not a proof")
