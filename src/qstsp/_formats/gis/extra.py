"""The libraries that come with the extra `gis`."""

from importlib import import_module
from typing import Any

from qstsp._model.errors import InputError


def library(name: str, purpose: str) -> Any:
    """`purpose` is a clause that names the file, such as "a.gpkg is a GeoPackage"."""
    try:
        return import_module(name)
    except ImportError:
        raise InputError(
            f'{purpose}, which needs the extra "gis"; install it, from the folder of qstsp, with: pip install ".[gis]" '
            '(or from its git URL: pip install "qstsp[gis] @ git+URL").'
        ) from None
