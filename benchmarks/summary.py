"""The table, totals and plot of a comparison. `problems` holds, for each problem, one run for each solver."""

from statistics import geometric_mean, mean, median

from peers import HEURISTICS, NAMES

from qstsp._model.result import relative_gap


def capped(run):
    """A run without a proof counts as its time limit."""
    return min(run["seconds"], run["time_limit"]) if run["proved"] else run["time_limit"]


def proves(run):
    return run["solver"].split(",")[0] not in ("heuristic", *HEURISTICS)


def gap(run):
    return relative_gap(run["value"], run["bound"])


def cell(run):
    if run["proved"]:
        return f"{run['seconds']:.3g}"
    value = "no answer" if run["value"] is None else f"{run['value']:.10g}"
    if not proves(run):
        return f"{value} in {run['seconds']:.3g}"
    return f"over {run['time_limit']:.3g}: {value}" + ("" if gap(run) is None else f", gap {gap(run):.1%}")


def table_row(runs):
    cells = map(cell, runs)
    value = "none" if runs[0]["value"] is None else f"{runs[0]['value']:.10g}"
    return "| " + " | ".join([runs[0]["problem"], value, *cells]) + " |"


def table(problems):
    header = ["problem", "value", *(f"{run['solver']} (s)" for run in problems[0])]
    return "\n".join(["| " + " | ".join(header) + " |", "|---" * len(header) + "|", *map(table_row, problems)])


def contradictions(runs, known):
    best = max((value for value in [known, *(run["value"] for run in runs)] if value is not None), default=None)
    for run in runs:
        if not run["feasible"]:
            yield f"WRONG: {run['solver']} breaks a rule on {run['problem']}"
        claim = run["value"] if run["proved"] else run["bound"]
        if (
            best is not None
            and (claim is not None or run["proved"])
            and (claim is None or claim < best - 1e-6 * abs(best))
        ):
            yield f"WRONG: {run['solver']} claims at most {claim} on {run['problem']}, but {best} is known"


def totals(problems, known):
    for runs in zip(*problems, strict=True):
        proved = [run["seconds"] for run in runs if run["proved"]]
        line = (
            f"- {runs[0]['solver']}: {len(proved)} of {len(runs)} proved, the slowest in {max(proved, default=0):.3g} s"
        )
        line += f"; geometric mean {geometric_mean(map(capped, runs)):.3g} s"
        line += f"; at most {max(run['megabytes'] for run in runs):.0f} MB"
        if valued := [
            (run, known[run["problem"]]) for run in runs if run["problem"] in known and run["value"] is not None
        ]:
            reached = [run.get("found_at") or 0 for run, value in valued if run["value"] >= value]
            below = mean((value - run["value"]) / abs(value) for run, value in valued)
            line += f"; {len(reached)} at the known value or above, {below:.2%} below it on average"
            line += f", the last found after {max(reached):.3g} s" if any(reached) else ""
        if gaps := [gap(run) for run in runs if not run["proved"] and gap(run) is not None]:
            line += f"; {len(gaps)} left with a gap, median {median(gaps):.1%}, at most {max(gaps):.1%}"
        if unanswered := sum(run["value"] is None and not run["proved"] for run in runs):
            line += f"; {unanswered} without an answer"
        yield line
    for other in range(1, len(problems[0])):
        yield from value_totals([(runs[0], runs[other]) for runs in problems])
    if any(map(proves, problems[0][1:])):
        pairs = [(capped(runs[0]), min(map(capped, filter(proves, runs[1:])))) for runs in problems]
        ratios = [theirs / ours for ours, theirs in pairs]
        near = sum(ours <= 2 * theirs + 0.05 for ours, theirs in pairs)
        yield (
            f"- the fastest other solver's time over {problems[0][0]['solver']}'s: "
            f"geometric mean {geometric_mean(ratios):.3g}, "
            f"least {min(ratios):.3g}; within 2 times plus 0.05 s of it on {near} of {len(pairs)}"
        )


def value_totals(pairs):
    """The first solver's values against another's, where both have one and not both a proof."""
    leads = [
        (ours["value"] - theirs["value"]) / max(abs(ours["value"]), abs(theirs["value"]), 1e-9)
        for ours, theirs in pairs
        if None not in (ours["value"], theirs["value"]) and not (ours["proved"] and theirs["proved"])
    ]
    if leads:
        better, worse = sum(lead > 1e-9 for lead in leads), sum(lead < -1e-9 for lead in leads)
        yield (
            f"- {pairs[0][0]['solver']}'s value against {pairs[0][1]['solver']}'s, where either has no proof: "
            f"better on {better}, equal on {len(leads) - better - worse}, worse on {worse}; "
            f"{mean(leads):+.2%} on average, {min(leads):+.2%} at worst"
        )


def plot(problems, path):
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7, 4), layout="constrained")
    axes = figure.subplots()
    for runs in zip(*problems, strict=True):
        times = sorted(capped(run) for run in runs if run["proved"])
        limit = max(run["time_limit"] for run in runs)
        label = runs[0]["solver"] if runs[0]["solver"].split(",")[0] in NAMES else f"qstsp {runs[0]['solver']}"
        axes.step(
            [*times[:1], *times, limit],
            [*([0] if times else []), *range(1, len(times) + 1), len(times)],
            where="post",
            label=label,
        )
    axes.set(
        xscale="log",
        xlabel="seconds for each problem",
        ylabel=f"problems proved, of {len(problems)}",
        ylim=(0, len(problems) + 1),
    )
    axes.grid(alpha=0.3)
    axes.legend(loc="upper left")
    figure.savefig(path, dpi=110)
