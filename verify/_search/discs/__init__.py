"""Problems with a disc. Its steps are no finite list of moves, so floats sample them on the true circle.

balls      round invariant sets, which settle the simple cases exactly
shapes     the sets and the loop in floats
swarms     for each of many directions, a random search for the step that goes farthest
frontier   from inside: the farthest states of real runs
polygons   from outside: polygons that no sampled step leaves. The checker decides whether any step does
radii      of the balls that hold the states which no polygon can
exact      from a run in floats to one in rationals
"""
