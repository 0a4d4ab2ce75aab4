"""Print and write a ring or a network, for `solve`, `design` and `check` alike."""

from argparse import Namespace
from collections.abc import Sequence
from dataclasses import replace

from qstsp._cli import outputs, terminal
from qstsp._model.errors import InputError
from qstsp._model.problem import Problem
from qstsp._reports.facts.answer import Answer
from qstsp._reports.facts.risks import twice_warning
from qstsp._reports.json_text import json_text
from qstsp._reports.summary import summary

RING_KINDS = (".json", ".csv", ".xlsx", ".geojson", ".gpkg", ".kml", ".png", ".svg", ".html")
_ON_EARTH = {".geojson": "GeoJSON", ".kml": "KML"}


def refuse_impossible_outputs(paths: Sequence[str], problem: Problem) -> None:
    for path in paths:
        if name := _ON_EARTH.get(outputs.kind_of(path)):
            from qstsp._reports.gis.features import why_not_on_earth

            if reason := why_not_on_earth(problem):
                raise InputError(
                    f"Cannot write {path}: {name} needs longitudes and latitudes, and {reason}; "
                    "give them, or draw the ring as .png or .svg."
                )
        elif outputs.kind_of(path) == ".gpkg":
            from qstsp._reports.gis.geopackage import why_no_geopackage

            if reason := why_no_geopackage(problem):
                raise InputError(f"Cannot write {path}: a GeoPackage needs coordinates, and {reason}; give them.")


def present(answer: Answer, arguments: Namespace) -> None:
    if notes := getattr(arguments, "start_notes", ()):
        answer = replace(answer, remarks=(*answer.remarks, *notes))
    try:
        terminal.show(*(json_text(answer.to_dict()).splitlines() if arguments.json else summary(answer)))
        if warning := twice_warning(answer):
            terminal.warn(warning)
    finally:
        outputs.write_all(arguments.output, lambda kind: _render(answer, kind), announce=not arguments.json)


def _render(answer: Answer, kind: str) -> bytes:
    """Each writer is imported when it is needed: those that draw take Matplotlib's half a second."""
    if kind == ".json":
        return json_text(answer.to_dict()).encode()
    if kind == ".csv":
        from qstsp._reports.spreadsheet import ring_csv

        return ring_csv(answer)
    if kind == ".xlsx":
        from qstsp._reports.workbook import ring_workbook

        return ring_workbook(answer)
    if kind == ".kml":
        from qstsp._reports.gis.kml import ring_kml

        return ring_kml(answer).encode()
    if kind == ".geojson":
        from qstsp._reports.gis.geojson import feature_collection

        return json_text(feature_collection(answer), indent=None).encode()
    if kind == ".gpkg":
        from qstsp._reports.gis.geopackage import geopackage

        return geopackage(answer)
    if kind == ".html":
        from qstsp._reports.pages.report import ring_report

        return ring_report(answer).encode()
    from qstsp._reports.maps.map import map_image

    return map_image(answer, kind[1:])
