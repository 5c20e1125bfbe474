"""First-order reasoning about real numbers, natural numbers and vectors of any dimension."""
