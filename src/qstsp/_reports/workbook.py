"""Excel workbooks: a summary, and a sheet for each table."""

import io
import re
from collections.abc import Mapping

from openpyxl import Workbook
from openpyxl.cell import Cell as SheetCell
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.worksheet import Worksheet

from qstsp._model.design import DesignRules
from qstsp._model.problem import Problem
from qstsp._model.result import Result
from qstsp._reports import palette
from qstsp._reports.facts.answer import Answer
from qstsp._reports.facts.capacity import limits
from qstsp._reports.facts.contributions import shares
from qstsp._reports.facts.duct_reach import unreachable_sites
from qstsp._reports.facts.failures import failure_table, failures, worst_cuts
from qstsp._reports.facts.materials import has_bill, materials_table
from qstsp._reports.facts.records import (
    Cell,
    RecordTable,
    flattened,
    leg_table,
    limit_table,
    of_all_rings,
    ring_table,
    route_table,
    site_table,
)
from qstsp._reports.facts.risks import on_one_link, twice_warning, unprotected_length
from qstsp._reports.facts.series import Series
from qstsp._reports.facts.verdict import backbone_remark, certainty, headline, notes, rules
from qstsp._reports.wording import amount, visible

_LONGEST_TEXT = 32_767  # Excel's limit, in UTF-16 units
_WIDEST_COLUMN = 70


def ring_workbook(answer: Answer) -> bytes:
    problem = answer.problem
    sheets = {"Summary": _summary(answer)} | ({} if answer.rules is None else {"Rings": ring_table(answer)})
    sheets |= {"Legs": of_all_rings(answer, leg_table), "Sites": _sites(answer)}
    if problem.network is not None:
        sheets["Route"] = of_all_rings(answer, route_table)
    if has_bill(answer):
        sheets |= {"Materials": materials_table(answer), "Failures": failure_table(answer)}
    if isinstance(answer.result, Result) and (others := answer.result.alternatives):
        rows: list[list[Cell]] = [
            [k, other.objective, len(other.ring), other.ring] for k, other in enumerate(others, 2)
        ]
        sheets["Next best"] = RecordTable(["rank", "objective", "nodes", "ring"], rows)
    return _workbook(sheets)


def sweep_workbook(series: Series) -> bytes:
    warnings = [f"At {amount(row.limit)}: {text}" for row in series.rows if (text := twice_warning(row.answer))]
    remarks: list[list[Cell]] = [["note", text] for text in [*series.reasons, series.shortfall, *warnings] if text]
    about = RecordTable(["item", "value"], [["problem", series.problem.name], *remarks, *_basis(series.problem)])
    return _workbook({"Limits": limit_table(series), "Summary": about})


def _summary(answer: Answer) -> RecordTable:
    problem, result = answer.problem, answer.result
    rows: list[list[Cell]] = [["problem", problem.name], ["answer", headline(answer)]]
    if answer.value is not None:
        rows.append(["ring", answer.served] if answer.rules is None else ["rings", len(answer.courses)])
        rows.append(["nodes", answer.site_count])
        rows += [[key, getattr(answer.value, key)] for key in ("objective", "profit", "revenue", "cost", "length")]
        rows += [[key, getattr(answer.value, key)] for key in limits(problem) if answer.rules is None]
        if problem.has_digging:
            rows.append(["dig" if answer.rules else "dig (part of the cost)", answer.value.dig])
            rows += [["cost and dig", answer.total_cost]] * (answer.rules is not None)
        if problem.network is not None:
            rows.append(["unprotected length (the spurs, once each)", unprotected_length(answer.courses)])
    if answer.network is not None and answer.network.backbone is not None:
        rows += [[f"backbone's {key} (not counted above)", answer.network.backbone[key]] for key in ("cost", "length")]
    if result is not None:
        rows += [[key, getattr(result, key)] for key in ("status", "bound", "gap", "seconds")]
    rows += [["fault", fault] for fault in answer.faults]
    remarks = [
        twice_warning(answer),
        on_one_link(answer),
        backbone_remark(answer),
        *(worst_cuts(answer, failures(answer), amount) if answer.rules and has_bill(answer) else ()),
        *answer.remarks,
        None if answer.faults else certainty(answer),
    ]
    rows += [["note", text] for text in remarks if text]
    return RecordTable(["item", "value"], rows + _basis(problem, answer.rules))


def _basis(problem: Problem, network: DesignRules | None = None) -> list[list[Cell]]:
    rows: list[list[Cell]] = [["unit of length", problem.origin.unit]] if problem.origin.unit else []
    rows += [["rule", rule] for rule in rules(problem, amount, network)]
    unreachable = unreachable_sites(problem, 200) if network is None else []
    return rows + [["note", note] for note in (*unreachable, *notes(problem, network))]


def _sites(answer: Answer) -> RecordTable:
    """The ring's sites first, in its order."""
    problem, table = answer.problem, site_table(answer)
    worth = {share.node: share.value for share in shares(answer)}
    table.header.append("contribution")
    for i, row in enumerate(table.rows):
        row.append(worth.get(i))
    if problem.coordinates is not None:
        table.header.extend(["lon", "lat"] if problem.geographic else ["x", "y"])
        for row, place in zip(table.rows, problem.coordinates.tolist(), strict=True):
            row += place
    return RecordTable(table.header, [table.rows[i] for i in dict.fromkeys([*answer.indices, *range(len(table.rows))])])


def _workbook(sheets: Mapping[str, RecordTable]) -> bytes:
    book = Workbook()
    book.remove(book.worksheets[0])
    book.properties.creator = "qstsp"
    for name, table in sheets.items():
        _fill(book.create_sheet(name), table, prose=name == "Summary")
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def _fill(sheet: Worksheet, table: RecordTable, *, prose: bool) -> None:
    rows = [[flattened(cell) for cell in row] for row in [list[Cell](table.header), *table.rows]]
    for row in rows:
        sheet.append([_cell(sheet, item) for item in row])
    for k, column in enumerate(zip(*rows, strict=True), start=1):
        width = max(len(item) if isinstance(item, str) else len(amount(item or 0)) for item in column)
        sheet.column_dimensions[get_column_letter(k)].width = min(max(width + 3, 10), _WIDEST_COLUMN)
    for cell in sheet[1]:
        cell.font, cell.fill = Font(bold=True), PatternFill("solid", fgColor=palette.GRID[1:])
    for cells in sheet.iter_rows() if prose else ():
        for cell in cells:
            cell.alignment = Alignment(horizontal="left", vertical="top", wrap_text=True)
    sheet.freeze_panes = "A2"


def _cell(sheet: Worksheet, item: str | float | None) -> SheetCell | float | None:
    if not isinstance(item, str):
        return item
    cell = WriteOnlyCell(sheet, text := _text(item))
    cell.data_type = "s"  # openpyxl takes =1+1 for a formula, and #N/A for an error
    if text.lstrip().startswith(tuple("=+-@")):
        cell.quotePrefix = True  # so that it stays text when someone edits the cell
    return cell


def _text(text: str) -> str:
    # Excel reads _x0041_ as A, unless its underscore is itself written in that way.
    text = re.sub(r"_(?=x[0-9A-Fa-f]{4}_)", "_x005F_", visible(text))
    units = text.encode("utf-16-le")
    return (
        text if len(units) <= 2 * _LONGEST_TEXT else units[: 2 * _LONGEST_TEXT - 2].decode("utf-16-le", "ignore") + "…"
    )
