"""Engines take a subproblem and a slice of effort, and hand back better rings and what is still open."""
