"""The peers for networks of rings. SCIP and CP-SAT each have three models, and take the strongest that fits.

Each `solve(problem, rules, seconds)` returns whether the network is proved, its rings as positions (None without an
answer), and the bound. Each `build` returns the links with their variables; a link may have several.
"""
