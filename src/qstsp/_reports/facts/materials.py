"""The bill of materials on ducts. Its rings add up to the whole, and so do its streets with the sites."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from dataclasses import dataclass, fields

from qstsp._model.built import in_use
from qstsp._reports.facts.answer import Answer
from qstsp._reports.facts.course import Course
from qstsp._reports.facts.records import Cell, RecordTable
from qstsp._reports.facts.trenches import as_priced, stretches

AT_THE_SITES = "Spurs and sites"
NO_NAME = "Streets without a name"


@dataclass(frozen=True)
class Materials:
    """Lengths, ports and money. What a kept ring has already is counted, but is not new and costs nothing."""

    new_trench: float = 0.0
    existing_duct: float = 0.0
    spurs: float = 0.0  # each once
    cable: float = 0.0  # there and back on a spur
    new_cable: float = 0.0
    ports: float = 0  # one at each end of a leg
    new_ports: float = 0
    trench_cost: float = 0.0
    spur_trench_cost: float = 0.0
    cable_cost: float = 0.0
    fixed_cost: float = 0.0

    @classmethod
    def sum(cls, parts: list[Materials]) -> Materials:
        return cls(*map(math.fsum, zip(*(vars(part).values() for part in parts), strict=True)))

    @property
    def dig(self) -> float:
        return self.trench_cost + self.spur_trench_cost

    @property
    def total(self) -> float:
        return self.dig + self.cable_cost + self.fixed_cost


@dataclass(frozen=True)
class Bill:
    """Rings share a trench, and a hub's spur, in equal parts. The backbone digs only where no ring has."""

    whole: Materials
    by_ring: dict[str, Materials]
    by_street: dict[str, Materials]  # the dearest first
    backbone: Materials | None


def has_bill(answer: Answer) -> bool:
    """None is true of a faulty route."""
    sound = all(c.measured and not (c.repeated_steps or c.repeated_stations) for c in answer.laid)
    return answer.problem.network is not None and bool(answer.courses) and sound


def bill_of(answer: Answer) -> Bill:
    problem, priced = answer.problem, as_priced(answer)
    (network, entries), rate = problem.on_ducts, problem.cost_per_length or 0.0
    digs, spur_digs, cables = priced.duct_digs, priced.spur_digs, network.cost(rate)
    laid = {c.name: in_use(problem, filter(None, [c.built]), c.closed) for c in answer.laid}
    own_ducts = {name: set(ducts.tolist()) for name, (ducts, _) in laid.items()}
    by_ring, by_street = defaultdict[str, list[Materials]](list), defaultdict[str, list[Materials]](list)

    def enter(course: Course, street: str, part: Materials) -> None:
        by_ring[course.name].append(part)
        if not course.backbone:
            by_street[street].append(part)

    found = stretches(answer)
    unnamed = NO_NAME if any(stretch.street for stretch in found) else None
    for stretch in found:
        rings = sum(not course.backbone for course in stretch.courses)
        for course in stretch.courses:
            share = float(not rings) if course.backbone else 1 / rings
            fresh = [duct for duct in stretch.ducts if duct not in own_ducts[course.name]]
            part = Materials(
                new_trench=share * stretch.length * stretch.new,
                existing_duct=share * stretch.length * (not stretch.new),
                cable=stretch.length,
                new_cable=float(network.length[fresh].sum()),
                trench_cost=share * float(digs[stretch.ducts].sum()),
                cable_cost=float(cables[fresh].sum()),
            )
            enter(course, stretch.street or unnamed or stretch.name, part)

    holders = Counter(node for course in answer.courses for node in set(course.nodes))
    for course in answer.laid:
        nodes = sorted(set(course.nodes))
        shares = [float(node not in holders) if course.backbone else 1 / holders[node] for node in nodes]
        added = sorted(set(nodes).difference(laid[course.name][1]))
        new_cable, ports = 2 * float(entries.spur[added].sum()), 2 * len(course.legs)
        part = Materials(
            spurs=float(entries.spur[nodes] @ shares),
            cable=2 * float(entries.spur[nodes].sum()),
            new_cable=new_cable,
            ports=ports,
            new_ports=2 * len(added) if course.built else ports,
            spur_trench_cost=float(spur_digs[nodes] @ shares),
            cable_cost=rate * new_cable,
            fixed_cost=course.fixed_cost,
        )
        enter(course, AT_THE_SITES, part)

    totals = {course.name: Materials.sum(by_ring[course.name]) for course in answer.courses}
    streets = {name: Materials.sum(parts) for name, parts in by_street.items()}
    order = sorted(streets, key=lambda name: (name == AT_THE_SITES, -streets[name].total))
    backbone = Materials.sum(by_ring[answer.backbone.name]) if answer.backbone else None
    return Bill(Materials.sum([*totals.values()]), totals, {name: streets[name] for name in order}, backbone)


def materials_table(answer: Answer) -> RecordTable:
    bill, keeps = bill_of(answer), answer.rules is not None and bool(answer.rules.kept)
    keys = [item.name for item in fields(Materials) if keeps or item.name not in ("new_cable", "new_ports")]
    keys.insert(keys.index("cable_cost"), "dig")
    parts = [("all", "In all", bill.whole)]
    parts += [("ring", *item) for item in bill.by_ring.items() if answer.rules is not None]
    parts += [("street", *item) for item in bill.by_street.items()]
    parts += [("backbone", "Backbone (in no sum)", bill.backbone)] if bill.backbone else []
    rows: list[list[Cell]] = [[by, name, *(getattr(part, key) for key in (*keys, "total"))] for by, name, part in parts]
    return RecordTable(["by", "name", *keys, "total"], rows)
