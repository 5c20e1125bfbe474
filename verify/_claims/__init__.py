"""Regression proofs and the Voronoi-cover conjecture."""
