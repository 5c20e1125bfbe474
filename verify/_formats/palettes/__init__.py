"""Reads a palette as one set of points (R, G, B).

`text`, `binary`, `png` and `objects` each read a family of formats. `colours` makes the problem.
"""
