"""The engines for a loop that rounds. Its errors are the multiples of a step, the *grid*.

A weighted mean of its runs is no run, so slides, cycles and linear programs give no witness here.

    arithmetic   what a step receives, in whole steps
    segments     finite sets of whole points
    reach        all that runs reach, breadth first, and the way back to each point
    cells        one step on polytopes, and the request that does the most harm
    boxes        one invariant box, whose corners are rounded exactly
    walks        real runs: greedy ones, and those that follow a run of the relaxed loop
    bounds       the enclosures that these give
"""
