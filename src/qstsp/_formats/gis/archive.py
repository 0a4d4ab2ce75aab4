"""A KMZ file, or Shapefiles in a zip archive."""

import io
import posixpath
import zipfile
from functools import partial

from qstsp._formats import limits
from qstsp._formats.draft import Draft
from qstsp._formats.gis.kml import kml_layers
from qstsp._formats.gis.layer import Offer
from qstsp._formats.gis.shapefile import shapefile_offer
from qstsp._formats.text import decode
from qstsp._formats.wording import named
from qstsp._model.errors import InputError


def archive_layers(data: bytes, place: str, draft: Draft) -> list[Offer]:
    damaged = InputError(f"{place} is a damaged archive, or is cut off; copy or export it again.")
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
    except Exception:
        raise damaged from None
    # zipfile never yields more than the size that a member declares.
    if sum(member.file_size for member in archive.infolist()) > limits.FILE_BYTES:
        raise InputError(
            f"{place} unpacks to more than the limit of {limits.FILE_BYTES // 10**6} MB; clip it to a smaller area."
        )
    members = {name.lower(): name for name in archive.namelist() if not name.startswith("__MACOSX/")}

    def member(stem: str, extension: str) -> bytes | None:
        try:
            return archive.read(members[key]) if (key := (stem + extension).lower()) in members else None
        except MemoryError:
            raise
        except Exception:
            raise damaged from None

    if stems := [name[:-4] for key, name in members.items() if key.endswith(".shp")]:
        return [
            shapefile_offer(
                name := posixpath.basename(stem),
                member(stem, ".shp") or b"",
                partial(member, stem),
                f"{place}:{name}",
                draft,
            )
            for stem in stems
        ]
    documents = sorted((key for key in members if key.endswith(".kml")), key=lambda key: (key != "doc.kml", "/" in key))
    if not documents:
        raise InputError(f"{place} holds no KML file and no Shapefile; unpack it, and give one of its files.")
    if others := [members[key] for key in documents[1:]]:
        draft.warn(f"Left unused in {place}: the {named('file', others)}. To use one, unpack it.")
    return kml_layers(decode(member(documents[0], "") or b"", place, draft), place, draft)
