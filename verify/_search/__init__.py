"""The search for invariant sets and worst runs. Nothing here is trusted until the checker accepts it.

Start at `schedule.py`, which lists the techniques. They hand what they find to a `Knowledge`, and count their
work against one `Effort`. Tuning values stand beside their use. They bear on how fast and how tight an answer
is, never on its truth.

    techniques/   when each is due, and what it then does with the engines below
    exact/        from inside, in exact polyhedra
    templates/    from outside: invariant polytopes that floats steer
    runs/         real runs that floats steer
    grids/        for a loop that rounds: boxes, the points that runs reach, and runs in whole steps
    images/       pictures whose dithering results in a large error
    numeric/      the linear programs and the floats under templates and runs
"""
