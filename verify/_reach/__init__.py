"""The search for invariant sets and worst runs. Nothing here is trusted until the checker accepts it.

Start at `schedule.py`. Its steps share a `Knowledge`, and take their tuning values from `options.py`.

    exact_steps   the steps in exact polyhedra, which use `inner/`
    float_steps   the steps that floats steer: `templates` and `outer/` from outside, `witness/` from inside
    numeric/      the linear programs and the floats under those two
"""
