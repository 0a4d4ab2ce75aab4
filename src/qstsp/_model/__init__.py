"""The problem, the result, and the checker that stands between the solver and the user."""
