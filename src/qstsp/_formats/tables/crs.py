"""Whether a coordinate reference system, however it is written, is in degrees."""

import re
from collections.abc import Mapping

# WGS 84, and the national and continental systems that map data commonly comes in.
_IN_DEGREES = {4326, 4979, 4167, 4171, 4230, 4258, 4267, 4269, 4277, 4283, 4314, 4490, 4612, 4674, 6318, 6668, 7844}
_CODE = re.compile(r"(?:^|epsg\W+(?:[0-9.]+[:/])?|srid=)([0-9]{4,6})(?![0-9])")


def in_degrees(crs: object) -> bool:
    """`crs` is an EPSG code, a name, a PROJ string or dictionary, WKT, or an object of pyproj."""
    if isinstance(known := getattr(crs, "is_geographic", None), bool):
        return known
    text = " ".join(f"+{key}={value}" for key, value in crs.items()) if isinstance(crs, Mapping) else str(crs)
    text = text.strip().casefold()
    if re.match(r"\w+ ?\[", text):  # the WKT of a projection quotes the system of degrees that it starts from
        return text.startswith("geog")
    if code := _CODE.search(text):
        return int(code[1]) in _IN_DEGREES
    return bool(re.search(r"proj=(longlat|latlon)|crs:?84$|^(wgs[ _-]?(19)?84|etrs ?89|nad ?83)$", text))
