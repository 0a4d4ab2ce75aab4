"""Take from a GIS file the layer that is meant, and from that the features that are sites, or ducts."""

import os
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from qstsp._formats.draft import Draft
from qstsp._formats.gis.layer import HOLE, LINE, SHELL, Layer, Offer, joined
from qstsp._formats.gis.space import Space
from qstsp._formats.gis.systems import layer_space, refuse_off_the_globe
from qstsp._formats.mended_names import mended
from qstsp._formats.sources import Opened
from qstsp._formats.wording import counted, listed, named, option, quoted
from qstsp._model import validation
from qstsp._model.errors import InputError

_SHAPES = {"sites": "points or polygons", "ducts": "lines", "areas": "polygons"}


def read_layer(
    source: Opened, content: str, draft: Draft, outlines: Callable[[Layer, Space, Draft], np.ndarray] | None = None
) -> tuple[Layer, Space]:
    """`content` is sites, ducts or areas. `outlines` picks the parts of polygons that are ducts too."""
    offers, held = offers_of(source, draft), "sites" if content == "areas" else content
    chosen = (
        _named(offers, source)
        if source.sheet is not None
        else [offer for offer in offers if offer.in_network is not False]
    )
    chosen = [offer for offer in chosen if held in offer.holds or not offer.holds]
    chosen = [offer for offer in chosen if offer.holds] or chosen
    names = [offer.distinct for offer in chosen]
    if source.sheet is None and len(names) > 1 and chosen[0].holds and not all(offer.in_network for offer in chosen):
        raise InputError(
            f"{source.place} has several layers that could be the {content}: {listed(names, 20)}; choose one, as in "
            f"{f'{source.place}:{names[0]}'!r}, or several with commas between them, or all with ':*'."
        )
    if sum(offer.name.rpartition("/")[2].casefold() == (source.sheet or "/").casefold() for offer in chosen) > 1:
        draft.warn(
            f"{source.place}:{source.sheet} stands for the layers {listed(names)} together; check that it should."
        )
    layers = [_whole(offer.load()) for offer in chosen]
    place = source.place if source.sheet is None else f"{source.place}:{source.sheet}"
    if not any(_parts(layer, content).any() for layer in layers):
        raise InputError(f"{place} has no {_SHAPES[content]}; {_remedy(offers, content)}.")
    if unused := [offer.distinct for offer in offers if held in offer.holds and offer.distinct not in names]:
        draft.notes.append(f"Left unused in {source.place}: {named('layer', unused)}.")
    if content == "sites" and not draft.options.on_ducts and any("ducts" in offer.holds for offer in offers):
        draft.notes.append(
            f"The lines in {source.place} are left unused; with {option('as_ducts')} a ring follows them."
        )

    layer = layers[0] if len(layers) == 1 else joined(layers, place)
    parts = _parts(layer, content)
    wanted = layer.only(parts)
    space = layer_space(wanted, draft)
    if outlines is not None and (layer.kinds == SHELL).any():
        parts[outlines(layer, space, draft)] = True
        wanted = layer.only(parts)
    if others := len(layer.numbers) - len(wanted.numbers):
        draft.notes.append(
            f"Not among the {content} of {layer.place}: {counted(others, 'feature')} without {_SHAPES[content]}."
        )
    refuse_off_the_globe(wanted.vertices, space, lambda k: wanted.at(wanted.owners.repeat(wanted.sizes)[k]))
    return wanted, space


def _parts(layer: Layer, content: str) -> np.ndarray:
    return np.isin(layer.kinds, (SHELL, HOLE)) if content == "areas" else (layer.kinds == LINE) == (content == "ducts")


def offers_of(source: Opened, draft: Draft) -> list[Offer]:
    offers = _offers(source, draft)
    distinct = mended([offer.name for offer in offers], ["layer"] * len(offers), source.place, None)
    return [replace(offer, distinct=name) for offer, name in zip(offers, distinct, strict=True)]


def _offers(source: Opened, draft: Draft) -> list[Offer]:
    if source.layer is not None:
        return [Offer("", source.layer.holds(), lambda: source.layer)]
    if source.frame is not None:
        from qstsp._formats.gis.geometries import frame_layer

        layer = frame_layer(source.frame, source.place)
        return [Offer("", layer.holds(), lambda: layer)]
    if source.gis == "geojson":
        from qstsp._formats.gis.geojson import geojson_layers

        return geojson_layers(source.text or "", source.place)
    if source.gis == "kml":
        from qstsp._formats.gis.kml import kml_layers

        return kml_layers(source.text or "", source.place, draft)
    if source.gis == "archive":
        from qstsp._formats.gis.archive import archive_layers

        return archive_layers(source.data, source.place, draft)
    assert source.path is not None
    if source.gis == "shapefile":
        from qstsp._formats.gis.shapefile import beside, shapefile_offer

        if source.path.suffix.lower() == ".shx":
            raise InputError(f"{source.place} is a Shapefile's index; give {source.path.with_suffix('.shp')}.")
        return [shapefile_offer(source.path.stem, source.data, beside(source.path, draft), source.place, draft)]
    from qstsp._formats.gis.gdal import geopackage_layers

    if os.path.isfile(journal := f"{source.path}-wal") and os.path.getsize(journal):
        draft.warn(f"{source.place} is open in another program, whose latest edits are not read; close it there first.")
    return geopackage_layers(source.data, source.place)


def _named(offers: list[Offer], source: Opened) -> list[Offer]:
    """A folder's name stands for the folders in it too."""

    def called(name: str) -> list[Offer]:
        if exact := [offer for offer in offers if name == offer.distinct or f"{offer.name}/".startswith(f"{name}/")]:
            return exact
        key = f"/{name.strip().casefold()}/"
        return [
            offer
            for offer in offers
            if key == "/*/" or any(key in f"/{path.casefold()}/" for path in (offer.name, offer.distinct))
        ]

    assert source.sheet is not None
    if whole := called(source.sheet):
        return whole
    found = {name: called(name) for name in source.sheet.split(",")}
    for name in [name for name, some in found.items() if not some][:1]:
        names = [offer.distinct for offer in offers if offer.name]
        remedy = f"choose from {listed(names, 20)}" if names else "give the file's name alone"
        raise InputError(f"{source.place} has no layer {quoted(name)}; {remedy}.")
    wanted = {id(offer) for some in found.values() for offer in some}
    return [offer for offer in offers if id(offer) in wanted]


def _remedy(offers: list[Offer], content: str) -> str:
    if fitting := [offer.distinct for offer in offers if content in offer.holds]:
        return f"choose from {listed(fitting, 20)}"
    if not any(offer.holds for offer in offers):
        return "export it again, with its features"
    if content == "areas":
        return "draw the areas as polygons. In a GIS, a buffer makes them of points or lines"
    if content == "sites":
        return f"give the sites as the input, and these lines as {option('ducts')}"
    return "give these sites as the input, and a file of lines as the ducts. In a GIS, polygons can be made lines"


def _whole(layer: Layer) -> Layer:
    """Refuse features whose shape is missing or impossible."""
    broken = ~(np.abs(layer.vertices) <= validation.LARGEST_NUMBER).all(axis=1)
    empty = np.bincount(layer.owners, minlength=len(layer.numbers)) == 0
    for features, fault in (
        (np.flatnonzero(empty), "an empty geometry, or none that can be read"),
        (np.unique(layer.owners.repeat(layer.sizes)[broken]), "a coordinate that is no finite number"),
        (np.unique(layer.owners[(layer.kinds == LINE) & (layer.sizes < 2)]), "a line of only one point"),
    ):
        if found := features.tolist():
            name = next((column()[found[0]] for title, column in layer.columns.items() if title.lower() == "name"), "")
            again = f" The same again in {named('feature', [layer.numbers[k] for k in found[1:]])}." * (len(found) > 1)
            called = f" called {quoted(name)}," if name else ""
            raise InputError(f"{layer.at(found[0])}{called} has {fault}; draw it again, or delete it.{again}")
    return layer
