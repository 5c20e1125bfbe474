"""The search for invariant sets. Nothing here is trusted until the checker accepts it."""
