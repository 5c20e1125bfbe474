"""Whether a valid certificate is about the problem that the user means, and settles the bound asked for."""
