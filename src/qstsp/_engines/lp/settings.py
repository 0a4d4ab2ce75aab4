"""The settings that make the one branch-and-cut either the published algorithm or our faster one."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Settings:
    own_simplex: bool  # or else HiGHS
    separation: str  # of subtour rows: "exact", "heuristic" or "both"
    pair_columns: bool  # a z for each pair, or else one revenue column for each node
    star_rows: bool  # in the first LP, with pair columns and a node limit
    link_rows: bool
    first_links: int | None  # how many of each node's nearest links the first LP has; None for all links
    inside_form: bool  # store subtour rows as links inside the set, even where the boundary is shorter
    stronger_cuts: bool  # blossoms and conditional cuts, with shrinking before the flows
    least_violation: float
    row_patience: int  # LPs for which a cut may be slack before it is deleted
    cut_pool: bool  # look among the deleted cuts before separating
    tailing_off: bool  # branch once the cuts stop paying
    fixing: bool  # by reduced cost, and of links too far for the length limit
    reliability_branching: bool  # or else the variable nearest 1/2
    cluster_branching: bool  # on how often the ring enters a cluster, and how many of its nodes it holds
    rounding: bool  # turn fractional points into rings
    sets_below: bool  # with pair revenue, let the set search try each subproblem that the LP fails to close


CLASSIC = Settings(
    own_simplex=False,
    separation="heuristic",
    pair_columns=True,
    star_rows=True,
    link_rows=True,
    first_links=None,
    inside_form=True,
    stronger_cuts=False,
    least_violation=1e-4,
    row_patience=30,
    cut_pool=False,
    tailing_off=False,
    fixing=False,
    reliability_branching=False,
    cluster_branching=False,
    rounding=False,
    sets_below=False,
)

LP = Settings(
    own_simplex=True,
    separation="exact",
    pair_columns=False,
    star_rows=True,
    link_rows=True,
    first_links=5,
    inside_form=False,
    stronger_cuts=True,
    least_violation=0.01,
    row_patience=2,
    cut_pool=True,
    tailing_off=True,
    fixing=True,
    reliability_branching=True,
    cluster_branching=True,
    rounding=True,
    sets_below=True,
)
