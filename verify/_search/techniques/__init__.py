"""The conditions and the actions that `schedule.py` lists. Each is a function of the `Workspace`.

These modules are loaded for every problem, and NumPy takes longer to load than most problems take to solve.
So they import what needs it only when they act.
"""
