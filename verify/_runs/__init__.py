"""The one untrusted way to take steps in numbers. A new key of the dynamics is taught to `stepping` alone.

    members     the sets as a run meets them, and what the adversary chooses for a step
    stepping    one step, of a run or of an image
    leaping     over the repeated passes of a block
    replaying   a trajectory whose setpoints are given
    driving     a run under constant requests, until it has done what it is for
    stages      a lasso: runs through the search's moves, and limits of them
    unrolling   from those stages to a trajectory, with `idling` to lead it from one set to another

The checker, z3's encoding, the controller and the search's moves each take steps on their own, on purpose.
"""
