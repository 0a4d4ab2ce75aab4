"""What an answer is, and how sure it is, in plain words."""

from collections.abc import Callable, Iterator

from qstsp._model.design import Design, DesignRules
from qstsp._model.problem import Problem
from qstsp._model.result import Result, Status
from qstsp._model.rules.weighted import described
from qstsp._reports.facts.answer import Answer
from qstsp._reports.facts.capacity import limits
from qstsp._reports.wording import counted, distance, listed, percent, rounded, with_unit

_MOST_RULES = 8


def headline(answer: Answer) -> str:
    if answer.result is not None:
        return result_headline(answer.result)
    if answer.faults:
        return "The check failed"
    return f"The {answer.noun} keeps every rule" if answer.served else "Building nothing keeps every rule"


def built(result: Result | Design) -> bool:
    return bool(result.rings if isinstance(result, Design) else result.ring)


def sought(result: Result | Design) -> str:
    return "network" if isinstance(result, Design) else "ring"


def result_headline(result: Result | Design) -> str:
    noun = sought(result)
    if result.status == Status.INFEASIBLE:
        return f"No {noun} keeps the rules"
    if result.status == Status.CUTOFF:
        return "No ring beats the cutoff"
    if result.objective is None:
        return f"No {noun} found"
    if result.status == Status.OPTIMAL:
        return f"Best {noun}, proved" if built(result) else "Best to build nothing, proved"
    return f"Best {noun} found, not proved" if built(result) else "No paying ring found"


def certainty(answer: Answer) -> str:
    result, noun, earns = answer.result, answer.noun, answer.problem.earns
    better = "is worth more" if earns else "costs less"
    if result is None:
        figure = "value" if earns else "cost"
        return f"This {noun} was given, not searched for. Its {figure} is exact, but a better {noun} may exist."
    if result.status == Status.OPTIMAL and built(result):
        return f"This is proved: with these figures, no {noun} that keeps the rules {better}."
    if result.status in (Status.OPTIMAL, Status.INFEASIBLE, Status.CUTOFF):
        return f"This is proved. {result.message}"
    if result.bound is None:
        return result.message
    if result.objective is None or result.gap is None:
        return f"{result.message} It is certain that no {noun} {beyond(answer.problem, result.bound, rounded)}."
    if result.gap == 0:
        return f"{result.message} It is certain that no {noun} {better} than this answer."
    return (
        f"{result.message} A better {noun} may exist, but it is certain that none "
        f"{beyond(answer.problem, result.bound, rounded)}, which is {rounded(result.bound - result.objective)} "
        f"{'above' if earns else 'below'} this answer: a gap of {percent(result.gap)}."
    )


def beyond(problem: Problem, bound: float, number: Callable[[float], str]) -> str:
    """What no answer does, by the bound."""
    return f"is worth more than {number(bound)}" if problem.earns else f"costs less than {number(-bound)}"


def needs_explaining(result: Result | Design) -> bool:
    """Whether the result's message says more than its figures do: why there is no ring, no proof or no backbone."""
    if isinstance(result, Design) and result.problem.backbone and ". " in result.message:
        return True  # a further sentence speaks of the backbone
    return not built(result) or result.status != Status.OPTIMAL


def backbone_remark(answer: Answer) -> str | None:
    """The message, where it speaks of the backbone and `certainty` does not repeat it."""
    result = answer.result
    proved = result is not None and result.status == Status.OPTIMAL and built(result)
    return result.message if result is not None and proved and needs_explaining(result) else None


def rules(problem: Problem, number: Callable[[float], str], network: DesignRules | None = None) -> list[str]:
    """The limits and requirements in force, as phrases."""
    unit, phrases = problem.origin.unit, []
    each = "" if network is None else " a chain" if network.dual_homing else " a ring"
    if problem.max_length is not None:
        phrases.append(f"length at most {with_unit(number(problem.max_length), unit)}{each}")
    if problem.max_nodes is not None:
        phrases.append(f"at most {counted(problem.max_nodes, 'site')}{each}")
    if problem.min_nodes:
        phrases.append(f"at least {counted(problem.min_nodes, 'site')}{each}")
    phrases += [f"{key} at most {number(most)}{each}" for key, most in limits(problem).items() if most is not None]
    own = problem.rules or ()
    phrases += [described(rule, listed) + each for rule in own[: _MOST_RULES - (len(own) > _MOST_RULES)]]
    if len(own) > _MOST_RULES:
        phrases.append(f"{len(own) - _MOST_RULES + 1} more rules")
    if problem.network is not None and (risks := problem.network.risks) is not None:
        gap = None if risks.clearance is None else distance(risks.clearance, "km" if problem.geographic else None)
        phrases.append("no shared risk taken twice" if gap is None else f"a clearance of {gap}")
    if problem.network is not None and (avoided := len(problem.network.avoided)):
        phrases.append(f"{counted(avoided, 'duct')} avoided")
    if problem.dig_per_length:
        phrases.append(f"digging at {number(problem.dig_per_length)} per {unit or 'unit of length'}")
    if problem.max_link_length is not None:
        phrases.append(f"no link over {with_unit(number(problem.max_link_length), unit)}")
    if problem.required:
        phrases.append(
            "every site required"
            if len(problem.required) == len(problem.nodes)
            else f"must serve {listed(problem.required)}"
        )
    long_spurs = dict(problem.origin.long_spurs)
    if barred := [label for label in problem.excluded if label not in long_spurs]:
        phrases.append(f"must not serve {listed(barred)}")
    if dropped := len(problem.excluded) - len(barred):
        phrases.append(f"{counted(dropped, 'site')} left out by --max-spur")
    if problem.required_links:
        phrases.append(f"must link {listed([f'{a} to {b}' for a, b in problem.required_links])}")
    return phrases if network is None else list(dict.fromkeys([*phrases, *_network_rules(problem, network, number)]))


def _network_rules(problem: Problem, network: DesignRules, number: Callable[[float], str]) -> Iterator[str]:
    noun = "chain" if network.dual_homing else "ring"
    if network.require_all:
        yield f"every {'other ' * bool(problem.excluded)}site required"
    if network.max_rings is not None:
        yield f"at most {counted(network.max_rings, noun)}"
    if network.min_rings:
        yield f"at least {counted(network.min_rings, noun)}"
    if network.fewest_nodes == 2:
        yield "rings of one site allowed"
    if network.gateways > 1:
        yield f"{network.gateways} gateways a ring"
    if network.ring_cost:
        yield f"a fixed cost of {number(network.ring_cost)} a {noun}"
    if network.kept:
        yield f"{counted(len(network.kept), noun)} kept"
    if network.hubs:
        yield f"{'dual homing on ' * network.dual_homing}the hub{'s' * (len(network.hubs) > 1)} {listed(network.hubs)}"


def figures(answer: Answer) -> str:
    """The ring or network in one line, or nothing if there is none."""
    if not answer.served or answer.value is None:
        return ""
    parts = [
        f"Value {rounded(answer.value.objective)}" if answer.problem.earns else f"Cost {rounded(answer.total_cost)}",
        *([] if answer.rules is None else [counted(len(answer.courses), answer.member_noun)]),
        f"{answer.site_count:,} of {len(answer.problem.nodes):,} sites",
        f"length {distance(answer.value.length, answer.problem.origin.unit)}",
    ]
    return " \N{MIDDLE DOT} ".join(parts)


def notes(problem: Problem, network: DesignRules | None = None) -> list[str]:
    """The problem's, without the advice on how to get a ring where the network's rules demand some."""
    lapsed = problem.origin.idle_note if network is not None and network.require_all else None
    return [note for note in problem.notes if note != lapsed]
