"""Which engines may search for the ring, by the problem's shape. The race then decides among them."""

from qstsp._engines.labels import can_label
from qstsp._engines.subproblem import IN
from qstsp._kernels import Instance
from qstsp._ring.worker import Job
from qstsp._search.options import Options
from qstsp._search.race import Contender

# On smaller rings the set search would never call the semidefinite bound for long.
_SEMIDEFINITE_RING = 14

# Pairs decide while a link to a near node costs less than so many pairs earn.
_CHEAP_LINK = 8

# The set search keeps a few n-by-n tables a worker. Past this many cells it gives way to the LP, which keeps none.
_TABLE_CELLS = 1e7

# On a larger problem without pair revenue, the set search's moats end no proof.
_MOST_NODES_FOR_MOATS = 500

# Growing paths pays only where a path has few ways to go on. Counting hops pays for longer.
_FEW_LINKS_A_NODE, _SOME_LINKS_A_NODE = 5, 12

# Labelling keeps tables of all links. It leads where up to so many sites of the usual load fit on the ring.
_MOST_NODES_FOR_LABELS = 1000
_SHORT_RING = 15


def contenders(instance: Instance, options: Options) -> list[Contender]:
    """The first leads at the start."""
    method = options.method
    if options.engine or method in ("classic", "lp"):
        return [Contender(Job(options.engine or method), depth_first=method == "classic")]
    if method == "heuristic":
        return [Contender(method)]  # its tree only carries the bound, and what another method left open
    if instance.n**2 > _TABLE_CELLS:
        return [Contender(Job.LP)]
    if method == "sdp":
        return [Contender(Job.SDP)]

    complete = 2 * instance.link_count == instance.n * (instance.n - 1)
    found = [Contender(Job.SETS, enters_at=0.1)]
    by_paths = not complete and not instance.on_ducts and instance.link_count <= _FEW_LINKS_A_NODE * instance.n
    if _counts_hops(instance):
        found = [*found[: not by_paths], Contender(Job.SETS_BY_HOPS, enters_at=0.1)]
    if by_paths:
        found.insert(1 if instance.has_length_limit else 0, Contender(Job.PATHS, enters_at=0.1))
    # Where length earns, the LP's bound stays at the limit, however far it branches.
    if method == "subset" or (instance.length_earns and instance.has_length_limit):
        return found
    if not instance.has_revenue:
        return _with_labelling([found[0], _lp_without_pairs(instance)], instance, options)
    if not instance.has_length_limit and instance.rules.sizes[1] >= _SEMIDEFINITE_RING:
        found.append(_semidefinite(instance) if complete else Contender(Job.SDP, enters_at=0.6))
    if not (complete and instance.shorter_is_cheaper and instance.has_length_limit):
        found.append(Contender(Job.LP, enters_at=1.5 if complete and instance.shorter_is_cheaper else 0.6))
    return found


def _counts_hops(instance: Instance) -> bool:
    """On sparse links, a far site costs the ring many of its places. The bounds see that only in a length."""
    is_sparse = not instance.on_ducts and instance.link_count <= min(_SOME_LINKS_A_NODE, instance.n / 4) * instance.n
    has_node_limit_alone = instance.rules.sizes[1] < instance.n and not instance.has_length_limit
    return is_sparse and has_node_limit_alone and instance.has_revenue


def _lp_without_pairs(instance: Instance) -> Contender:
    """The LP is then tight, and wins the long races. The compiled search only gets the time of its first LPs.

    Under a length limit it gets longer: the moats often end an orienteering problem in the time of the LP's root.
    """
    hopeful = instance.has_length_limit and not instance.on_ducts and instance.n <= _MOST_NODES_FOR_MOATS
    due = max(0.05, min(2e-7 * instance.n**3, 4.0)) if hopeful else 0.05
    return Contender(Job.LP, enters_at=due, takes_over=True)


def _with_labelling(others: list[Contender], instance: Instance, options: Options) -> list[Contender]:
    """For a pricing problem of vehicle routing. Where few sites fit, the LP is weak and labelling is quick."""
    loads = [load for load in instance.rules.knapsack if load > 0]
    if not (loads and can_label(instance) and instance.root.nodes.count(IN) == 1 and options.top == 1):
        return others
    if instance.n > _MOST_NODES_FOR_LABELS or 2 * len(loads) < instance.n:
        return others
    if len(loads) > _SHORT_RING * sum(loads):
        return [*others, Contender(Job.LABELS, enters_at=2.0)]
    return [Contender(Job.LABELS), Contender(Job.LP, enters_at=0.5)]


def _semidefinite(instance: Instance) -> Contender:
    """Where pairs decide, it wins nearly every race. So the set search only gets the time of a few such bounds.

    Not so on ducts: with real demands, the set search mostly ends first there, and by far.
    """
    count = instance.n
    near_link, pair = instance.costliest / count**0.5, 2 * instance.root.bound / count**2
    if (due := 5e-8 * count**3) < 0.1 and near_link < _CHEAP_LINK * pair and not instance.on_ducts:
        return Contender(Job.SDP, enters_at=due, takes_over=True)
    return Contender(Job.SDP, enters_at=0.1)
