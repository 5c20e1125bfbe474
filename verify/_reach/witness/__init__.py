"""Real runs towards the worst error: the source of every lower bound and trajectory."""
