"""Turns a problem into modes and moves: the one form in which the search sees every problem.

cells         what each kind of set lets happen; `curved` and `grading` serve unions off the line
dynamics      what a step in a cell does to the state, with `holds` for `dwell`
moves         a cell with such a law; it is one of `relations`, and `translations` is the fast case
system        the modes, and the moves between them
symmetry      swaps and reflections of the axes that change none of this
"""
