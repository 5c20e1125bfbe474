"""The exact search, from inside: polytopes that every invariant set must hold, each with its reason.

It needs moves that are guarded translations, and sets that can rest. `search.py` is its door.

    facts       what is known, and by which rule of the certificate format
    paths       a word of moves as one linear program
    loops       where repeating a word leads: slides and cycles
    components  the modes, with their start facts and loops
    convex      grows the minimal convex set, with `boundary` in the plane and `cell_groups` above it
    nonconvex   grows the minimal set as a union
    backward    finds a way to a target that takes no hull
    witnesses   the errors that such ways end in
    plain       plain steps, which stand in for all this where sets cannot rest
"""
