"""From outside: invariant polytopes, steered by floats."""
