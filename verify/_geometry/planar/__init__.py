"""Exact arithmetic on polygons, convex or not, in integers and without PPL.

`outlines` orders and triangulates bare lists of corners. `homogeneous` has points and lines, `polygon` what
is done to one polygon, and `overlay` the operations in which edges cross each other: unions and Minkowski
sums. `tiling` cuts a polygon into convex ones. `convex` has what is quick on a convex one alone.
"""
