"""Pack node-disjoint rings for the most profit: the LP bound by column generation, with qstsp as the pricer.

The master LP has a column for each ring and a row for each node. A ring is worth adding if it earns more than the
duals of its nodes, so pricing is the same problem with the duals taken off the profits.
"""

import highspy
import numpy as np

import qstsp

NODES = 24

rng = np.random.default_rng(1)
problem = qstsp.Problem(
    coordinates=rng.uniform(0, 100, (NODES, 2)),
    revenue=np.triu(rng.uniform(0, 30, (NODES, NODES)), 1),
    max_nodes=6,
)

master = highspy.Highs()
master.setOptionValue("output_flag", False)
master.changeObjectiveSense(highspy.ObjSense.kMaximize)
for _ in range(NODES):
    master.addRow(-highspy.kHighsInf, 1, 0, [], [])

duals, ring, rounds = np.zeros(NODES), None, 0
while True:
    # Up to five rings that pay at these prices. The status "cutoff" proves that there is none.
    result = qstsp.solve(problem.replace(profit=-duals), cutoff=1e-6, top=5, start=ring, threads=1)
    if result.status == "cutoff":
        break
    for answer in [result, *result.alternatives]:
        value = qstsp.check(problem, answer.ring).objective
        master.addCol(value, 0, highspy.kHighsInf, len(answer.indices), answer.indices, [1] * len(answer.indices))
    master.run()
    duals, ring, rounds = np.array(master.getSolution().row_dual), result.ring, rounds + 1

print(f"No packing earns more than {master.getObjectiveValue():.2f}: {master.getNumCol()} rings in {rounds} rounds.")
