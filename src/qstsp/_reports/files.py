"""The kinds of output, and the bytes of each."""

from collections.abc import Sequence

from qstsp._formats.output_paths import kind_of
from qstsp._model.errors import InputError
from qstsp._model.problem import Problem
from qstsp._reports.facts.answer import Answer
from qstsp._reports.facts.series import Series
from qstsp._reports.json_text import json_text

RING_KINDS = (".json", ".csv", ".xlsx", ".geojson", ".gpkg", ".kml", ".png", ".svg", ".html")
SWEEP_KINDS = (".json", ".csv", ".xlsx", ".png", ".svg", ".html")
_ON_EARTH = {".geojson": "GeoJSON", ".kml": "KML"}


def refuse_impossible_outputs(paths: Sequence[str], problem: Problem) -> None:
    for path in paths:
        if name := _ON_EARTH.get(kind_of(path)):
            from qstsp._reports.gis.features import why_not_on_earth

            if reason := why_not_on_earth(problem):
                raise InputError(
                    f"Cannot write {path}: {name} needs longitudes and latitudes, and {reason}; "
                    "give them, or draw the ring as .png or .svg."
                )
        elif kind_of(path) == ".gpkg":
            from qstsp._reports.gis.geopackage import why_no_geopackage

            if reason := why_no_geopackage(problem):
                raise InputError(f"Cannot write {path}: a GeoPackage needs coordinates, and {reason}; give them.")


def answer_file(answer: Answer, kind: str) -> bytes:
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


def sweep_file(series: Series, kind: str) -> bytes:
    if kind == ".json":
        return json_text(series.to_list()).encode()
    if kind == ".csv":
        from qstsp._reports.spreadsheet import sweep_csv

        return sweep_csv(series)
    if kind == ".xlsx":
        from qstsp._reports.workbook import sweep_workbook

        return sweep_workbook(series)
    if kind == ".html":
        from qstsp._reports.pages.sweep_report import sweep_report

        return sweep_report(series).encode()
    from qstsp._reports.figures.charts import sweep_image

    return sweep_image(series, kind[1:])
