"""From inside: polytopes that the minimal set must hold, in exact arithmetic."""
