"""Turns a problem into modes and moves: the one form in which the search sees every problem."""
