"""The search for invariant sets and worst runs. Nothing here is trusted until the checker accepts it.

Start at `schedule.py`. Its steps share a `Knowledge`, and take their tuning values from `options.py`.

    exact_steps     the steps in exact polyhedra, which use `inner/`
    outer_steps     upper bounds that floats steer, which use `templates` and `outer/`
    witness_steps   real runs that floats steer, which use `witness/`
    numeric/        the linear programs and the floats under those two
"""
