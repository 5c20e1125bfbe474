"""The paper's method: apply one of its four operators until nothing changes, rounding now and then.

`loop` runs it. `planar` applies an operator to a polygon, quickly, and `general` to any union of polytopes.
`iterates` holds the two forms of a set, `rounding` shortens its numbers, and `trend` tells what a run that
did not converge was doing.

The choices of the authors' program, convex_dynamics, are kept. The start is zero, or for `f` and `F` the hull
of the first set. Hulls are taken set by set. In every fifth iteration, a coordinate of at least
`digit_threshold` digits moves to a fraction with a denominator up to 1,000, if one is within
`rounding_error`. Counts of iterations can differ by a few from that program's: it loses a corner when two
vertices round to it, and its count of digits can be one too high.
"""
