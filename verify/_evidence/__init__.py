"""Turns what the search found into certificates and trajectories."""
