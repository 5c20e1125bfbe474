"""The Voronoi-cover conjecture: its readings, their proofs, and a search for counterexamples."""
