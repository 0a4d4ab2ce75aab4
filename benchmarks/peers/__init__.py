"""What a user would write for a general solver: the textbook linearisation with star rows, on one thread."""

NAMES = ("scip", "cpsat", "pyvrp", "vrpsolver")
HEURISTICS = ("pyvrp",)
