"""Long lists of node numbers, and sets of links, as short text for the shared state."""

import base64
import zlib

import numpy as np

_MOST_BYTES = 1 << 27


def to_text(data: bytes) -> str:
    return base64.b64encode(zlib.compress(data, 1)).decode()


def from_text(text: str) -> bytes:
    """Raises `ValueError` for what `to_text` cannot have given."""
    inflater = zlib.decompressobj()
    try:
        data = inflater.decompress(base64.b64decode(text, validate=True), _MOST_BYTES)
    except zlib.error:
        data = b""
    if not inflater.eof:
        raise ValueError("not compressed data")
    return data


def numbers_to_text(numbers: list[int]) -> str:
    return to_text(np.array(numbers, "<i2").tobytes())


def numbers_from_text(text: str) -> list[int]:
    return list(np.frombuffer(from_text(text), "<i2").tolist())
