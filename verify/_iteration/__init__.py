"""The paper's method: apply one of its four operators until nothing changes, rounding now and then.

`loop` runs it. `planar` applies an operator to a polygon, quickly, and `general` to any union of polytopes.
`iterates` holds the two forms of a set, `rounding` shortens its numbers, and `trend` tells what a run that
did not converge was doing.
"""
