"""Exact polyhedra, their unions and Voronoi cells. Only this package imports ppl."""
