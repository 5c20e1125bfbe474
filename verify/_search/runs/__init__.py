"""Real runs towards a template's worst error. Floats find them, and they are then solved exactly.

backward     the search, which undoes `actions` on small `polytopes`, and first tries `guesses`
forward      runs by trial, for a lower bound where that search is slow to find one
climbing     a chain of cycles to the tip of a long set, made of the `laps` in `beams` of runs
stepping     the steps that those two take
plans        the moves that they find, and the worst run through them: a lasso
runs         the linear program of a plan
polishing    small changes that better a plan
minimality   a run to each vertex of an invariant polytope
"""
