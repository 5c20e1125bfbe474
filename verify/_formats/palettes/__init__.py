"""Reads a palette as one set of points (R, G, B).

`text`, `binary`, `pictures` and `objects` each read a family of formats. `colours` makes the problem.
"""
