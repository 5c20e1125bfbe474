"""From outside: invariant polytopes, steered by floats. `upper_bounds.py` is the door.

network      the system as a graph, with a polytope at each node
directions   the normals that those polytopes share
template     their least offsets, by strategy iteration
descent      lower offsets, from ones that are invariant
corners      the worst errors that they allow
retracing    the way that leads to one
refinement   which normals to add, and which nodes to split
polyhedra    the template in rationals
proofs       that it is invariant, by Farkas `multipliers`; `outlines` bound its errors
"""
