"""The properties of lines that have a shape. A length among them is used only if it is asked for: it may be in another
unit, or left over from before an edit."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from qstsp._formats.draft import Draft
from qstsp._formats.gis.layer import Columns
from qstsp._formats.gis.space import Space
from qstsp._formats.network import Positions
from qstsp._formats.tables import headers, rivals, units
from qstsp._formats.tables.duct_columns import BLANKS, dig_rates, find_dig, read_marks, speaks_of_digging
from qstsp._formats.tables.duct_marks import DuctMarks
from qstsp._formats.tables.faults import Faults
from qstsp._formats.tables.features import property_grid
from qstsp._formats.tables.link_rows import cost_rate, either_way, find_reverse_columns
from qstsp._formats.tables.links import cost_scale
from qstsp._formats.tables.numbers import FAULTY
from qstsp._formats.tables.rival_columns import take_plain_rival, warn_of_rivals
from qstsp._formats.tables.table import Table
from qstsp._formats.wording import counted, named, option, quoted
from qstsp._model.errors import InputError
from qstsp._model.geometry import Floats


@dataclass(frozen=True, eq=False)
class LineValues:
    """By feature."""

    length: Floats | None
    cost: Floats | None  # NaN where a feature has none
    cost_is_rate: bool
    marks: DuctMarks
    dig_is_rate: bool
    open: np.ndarray  # false where a router's costs close both directions
    unit: str | None
    described: str  # such as "measured in km, with their own costs"

    def shared_out(self, feature: Positions, drawn: Floats) -> tuple[Floats, Floats, DuctMarks]:
        """The length, the cost and the marks of pieces of the features, from how long each is drawn."""
        whole = np.bincount(feature, drawn)[feature]
        share = np.divide(drawn, whole, out=1 / np.bincount(feature)[feature], where=whole > 0)
        length = drawn if self.length is None else self.length[feature] * share
        marks = self.marks.only(feature).times(length if self.dig_is_rate else share)
        if self.cost is None:
            return length, np.full(len(feature), np.nan), marks
        return length, self.cost[feature] * (length if self.cost_is_rate else share), marks


def read_line_values(
    columns: Columns, numbers: Sequence[int], noun: str, place: str, space: Space, draft: Draft
) -> LineValues:
    """`noun` is what messages call a row."""
    titles: list[str] = list(columns)
    chosen = [header for _, header in headers.choices(draft.options.column, "links").values()]
    wanted = {titles[k] for header in chosen for k in headers.matches([*titles], header)}
    wanted |= {title for title in titles if headers.rank(title, "cost") is not None or rivals.speaks_of(title, "cost")}
    wanted |= {title for forward in wanted for title in titles if headers.is_reverse(title, forward)}
    wanted |= set(filter(speaks_of_digging, titles))
    with Faults(place) as faults:
        table = Table(property_grid(columns, numbers, noun, place, wanted), 0, "links", draft, faults)
        passed_over = None if "length" in table.chosen else table.columns.pop("length", None)
        table.columns = {role: k for role, k in table.columns.items() if role in ("length", "cost", "dig")}
        find_dig(table)
        marks, asked = read_marks(table, columns, numbers)
        take_plain_rival(table, "cost")
        find_reverse_columns(table)
        table.columns.pop("reverse_length", None)
        rate = cost_rate(table)
        warn_of_rivals(table)
        roles = [role for role in table.columns if role != "dig"]
        values = table.numbers(roles, {"cost": BLANKS, "reverse_cost": BLANKS}) if roles else {}
        closed = _merge_directions(table, values) if "reverse_cost" in values else np.zeros(len(numbers), dtype=bool)
        for role, column in values.items():
            wrong = ((column < 0) & (column != FAULTY)) | (np.isnan(column) & (role == "length"))
            faults.add_cells(table.column(role), np.flatnonzero(wrong).tolist(), lambda _: "; give 0 or more.")
    table.note_unused(asked)

    unit, cost = space.unit, values.get("cost")
    described = "measured in km" if space.on_earth else "measured in the unit of the coordinates"
    if "length" in values:
        title = table.title(table.columns["length"])
        unit, described = table.units["length"] or units.length_unit(title), f"with the lengths in {quoted(title)}"
    elif passed_over is not None and headers.rank(title := table.title(passed_over), "length") == 0:
        draft.notes.append(
            f"In {place}, lengths are those of the shapes; {option('column', f'length={title}')} "
            "takes that column instead."
        )
    length_title = table.title(table.columns["length"]) if "length" in values else ""
    draft.unit = unit if rate or marks.rate else draft.unit
    if cost is not None and rate:
        scale = cost_scale(
            f"In {place}, column {quoted(table.title(table.columns['cost']))}", length_title, rate, draft
        )
        cost = None if scale is None else cost * scale
    if dig_is_rate := marks.rate is not None:
        marks = dig_rates(marks, place, length_title, draft)
    if cost is not None:
        described += f", and with the costs in {quoted(table.title(table.columns['cost']))}"
        note_blank_costs(cost, place, draft)
    return LineValues(values.get("length"), cost, bool(rate), marks, dig_is_rate, ~closed, unit, described)


def _merge_directions(table: Table, values: dict[str, Floats]) -> np.ndarray:
    """Leaves one cost of the two in `values`, as for a table. Returns the features that are closed both ways."""

    def features(rows: Positions, _: object = None) -> str:
        return named(table.grid.row_noun, [*map(table.row, rows.tolist())])

    table.faults.refuse()
    table.draft.used.add("asymmetric")
    cost = either_way(table, values, "cost", np.ones(len(table.rows), dtype=bool), features)
    closed = np.isinf(cost) & (np.fmin(values["cost"], values.pop("reverse_cost")) < 0)
    values["cost"] = np.where(closed, 0, np.where(np.isinf(cost), np.nan, cost))
    if closed.all():
        raise InputError(f"{table.grid.place} has costs that close every line both ways; give 0 or more for a duct.")
    if len(rows := np.flatnonzero(closed)):
        table.draft.notes.append(f"Left out of {table.grid.place}, as closed both ways: {features(rows)}.")
    return np.asarray(closed)


def note_blank_costs(cost: Floats, place: str, draft: Draft) -> None:
    if blank := int(np.isnan(cost).sum()):
        draft.notes.append(f"In {place}, a duct whose cost is blank costs by its length: {counted(blank, 'duct')}.")
