"""The files that decide. `claims.concluded` is the way in. Read them from the top down:

polyhedra, polygons              exact convex geometry
fields, files, limits            strict reading, and what an error must keep to
moves, unions, sets              the kinds of feasible set, as convex moves
rounding, choice                 arithmetic in whole steps, and cells other than the nearest
dynamics, keys, devices          one step of the loop, and the keys that change it
control, problem                 the order of the sets and their holds; all of it together
regions, proofs, invariance      upper bounds
segments, grids                  upper bounds and minimality under rounding
runs, derivation, trajectory     lower bounds, minimality and refutations
levels, pixels                   the same for images: those made from a run, and those that are listed
states, registers, conclusions   what follows for the sets, ranges and bits that an answer prints
claims                           which evidence each claim needs
"""
