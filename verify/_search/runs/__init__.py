"""Real runs towards a template's worst error. Floats find them, and they are then solved exactly.

pursuit      steers the searches, and is the techniques' door to them
backward     the main search, which undoes `actions` on small `polytopes`, and first tries `guesses`
climbing     a chain of cycles to the tip of a long set, made of the `loops` in `beams`, which use `stepping`
plans        the moves that those find, and the worst run through them: a lasso
runs         the linear program of a plan
polishing    small changes that better a plan
minimality   a run to each vertex of an invariant polytope

`greedy`, `escapes` and `engagements` need no template, and find their runs in exact numbers.
"""
