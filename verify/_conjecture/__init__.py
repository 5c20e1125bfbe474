"""The Voronoi-cover conjecture: its readings, their verdict on a problem, and a search for counterexamples.

On one problem, data moves one way:

    domain     the problems that the conjecture speaks of
    cells      their Voronoi cells
    estimates  sets known to lie within the minimal convex set, or to hold it (from `runs` and `solving`)
    deciding   what an estimate says of a reading; no other module decides one

`examining` asks for the estimates that a user can recheck, and `screening` for the cheapest ones.

`search` screens the problems of a space (`random_space`, `grid_space`) for a subject (`subjects`), and
hands a counterexample to `shrinking`. `settling` gives each reading its verdict in general, by the proofs
in proofs/conjecture or by a search. `answering` holds the whole of `verify.conjecture` to its time limit.
"""
