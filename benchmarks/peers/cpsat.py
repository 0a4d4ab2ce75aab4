"""CP-SAT, with its own circuit constraint. It needs whole numbers."""

from ortools.sat.python import cp_model

from peers.ducts import tables_of
from peers.tables import at_both_ends, whole


def weighted(terms):
    terms = list(terms)
    return cp_model.LinearExpr.weighted_sum([variable for variable, _ in terms], [whole(value) for _, value in terms])


def one_worker(seconds):
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.linearization_level = 2  # the LP with cuts, which one worker does not use by default
    solver.parameters.max_time_in_seconds = seconds
    return solver


def solve(problem, seconds):
    """Returns whether the ring is proved, the ring as positions with its route (None without one), and the bound."""
    tables, model = tables_of(problem), cp_model.CpModel()
    chosen = [model.new_bool_var(f"y{node}") for node in range(tables.count)]
    arcs = {link: (model.new_bool_var(""), model.new_bool_var("")) for link in tables.length}
    passed = chosen
    if tables.on_ducts:
        passed = [model.new_bool_var("") for _ in range(tables.points)]
        for variable, entry in zip(chosen, tables.entry, strict=True):
            model.add_implication(variable, passed[entry])
        model.add(sum(chosen) >= 3)  # building nothing is not modelled
    circuit = [(point, point, variable.negated()) for point, variable in enumerate(passed)]
    for (i, j), (there, back) in arcs.items():
        circuit += [(i, j, there), (j, i, back)]
        model.add_at_most_one(there, back)  # no ring of two nodes
    model.add_circuit(circuit)

    both = {pair: model.new_bool_var("") for pair in tables.revenue}
    for (i, j), variable in both.items():
        model.add_implication(variable, chosen[i])
        model.add_implication(variable, chosen[j])
        model.add_bool_or([chosen[i].negated(), chosen[j].negated(), variable])
    if tables.max_nodes is not None:
        model.add(sum(chosen) <= tables.max_nodes)
        for node, partners in enumerate(at_both_ends(both, tables.count)):
            model.add(sum(partners) <= (tables.max_nodes - 1) * chosen[node])
    if tables.min_nodes:
        model.add(sum(chosen) >= tables.min_nodes)
    if tables.max_length is not None:
        terms = [(arc, tables.length[link]) for link in arcs for arc in arcs[link]]
        model.add(weighted([*terms, *zip(chosen, tables.spurs, strict=True)]) <= int(tables.max_length))
    for nodes, value in ((tables.required, 1), (tables.excluded, 0)):
        for node in nodes:
            model.add(chosen[node] == value)
    for link in tables.required_links:
        model.add_bool_or(arcs[link])
    model.maximize(
        weighted(zip(chosen, tables.profit, strict=True))
        + weighted((both[pair], value) for pair, value in tables.revenue.items())
        - weighted((arc, tables.cost[link]) for link in arcs for arc in arcs[link])
    )

    solver = one_worker(seconds)
    status = solver.solve(model)
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return status == cp_model.INFEASIBLE, None, None
    links = [link for link in arcs if any(solver.boolean_value(arc) for arc in arcs[link])]
    served = [node for node, variable in enumerate(chosen) if solver.boolean_value(variable)]
    return status == cp_model.OPTIMAL, tables.answer(links, served), solver.best_objective_bound
