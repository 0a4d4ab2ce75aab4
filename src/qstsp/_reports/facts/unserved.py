"""The sites that a network leaves out, each with what is known of the reason."""

from typing import NamedTuple

from qstsp._model.design import DesignRules
from qstsp._model.design_reach import ruled_out, unservable
from qstsp._model.result import Status
from qstsp._reports.facts.answer import Answer
from qstsp._reports.facts.contributions import Hindrance, LeftOutSite, additions, exclusions, is_full
from qstsp._reports.facts.course import Course


class Unserved(NamedTuple):
    """`addition` is the best way to add the site alone to one ring, and `course` is that ring."""

    node: int
    reason: str
    course: Course | None = None
    addition: LeftOutSite | None = None


def unserved_sites(answer: Answer) -> list[Unserved]:
    """In the problem's order. Where there is no network, only those that no ring could serve."""
    problem, rules = answer.problem, answer.rules
    if rules is None or (answer.network is not None and not answer.network.unserved):
        return []
    known = {label: f"Cannot be reached: {clause}" for label, clause in unservable(problem, rules).items()}
    known |= {label: f"Fits on no ring: {clause}" for label, clause in ruled_out(problem, rules).items()}
    if answer.network is None:
        return [Unserved(problem.positions[label], reason) for label, reason in known.items()]
    known = dict.fromkeys(rules.required(problem), "Required, but on no ring") | known
    known |= exclusions(problem)
    reasons = {problem.positions[label]: known.get(label) for label in answer.network.unserved}
    for i, reason in reasons.items():
        idle = problem.revenue_table is None or not (problem.revenue_table[i] > 0).any()
        if reason is None and problem.profit[i] <= 0 and idle:
            reasons[i] = "Has nothing to earn, and is not required"
    best = _best_additions(answer, [i for i, reason in reasons.items() if reason is None])
    return [
        Unserved(i, reason) if reason else _explained(answer, rules, i, best.get(i)) for i, reason in reasons.items()
    ]


def _best_additions(answer: Answer, nodes: list[int]) -> dict[int, tuple[Course, LeftOutSite]]:
    """One that would improve the network comes before one that would gain more but break a limit."""

    def merit(item: LeftOutSite) -> tuple[bool, float]:
        return item.reason == Hindrance.NONE, item.value or 0.0

    best: dict[int, tuple[Course, LeftOutSite]] = {}
    for course in answer.courses if nodes else ():
        for item in additions(answer, course, nodes) if course.legs and course.measured else ():
            if item.value is not None and (item.node not in best or merit(item) > merit(best[item.node][1])):
                best[item.node] = course, item
    return best


def _explained(answer: Answer, rules: DesignRules, node: int, best: tuple[Course, LeftOutSite] | None) -> Unserved:
    noun, on_ducts = answer.member_noun, answer.problem.network is not None
    if not answer.courses:
        proved = answer.result is not None and answer.result.status == Status.OPTIMAL
        reason = f"No {noun} through it pays" if proved else f"No {noun} is built"
        return Unserved(node, f"No {noun}s are allowed" if rules.max_rings == 0 else reason)
    if best is None:
        reason = f"No {noun}'s route passes its entry" if on_ducts else f"No single detour from a {noun} reaches it"
        if all(is_full(answer.problem, course) for course in answer.courses):
            reason += f", and every {noun} is at the site limit"
    elif best[1].reason == Hindrance.NONE:
        return Unserved(node, "Would improve this network", *best)
    elif best[1].reason == Hindrance.SITES:
        reason = f"Would pay, but its best {noun} is at the site limit"
    elif best[1].reason == Hindrance.LENGTH:
        reason = f"Would pay, but its best {noun} would be too long"
    elif best[1].reason.startswith(Hindrance.RULE):
        reason = f"Would pay, but its best {noun} would break{best[1].reason.removeprefix(Hindrance.RULE)}"
    else:
        reason = f"Would not pay for its {'spur' if on_ducts else 'detour'}"
    if rules.max_rings is not None and len(answer.courses) >= rules.max_rings:
        reason += f"; no further {noun} is allowed"
    return Unserved(node, reason, *(best or ()))
