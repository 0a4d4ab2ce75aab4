"""JSON as the command prints and writes it: ASCII only, so that it means the same in any terminal and any locale."""

import json
import re


def json_text(data: object, indent: int | None = 2) -> str:
    return as_ascii(json.dumps(data, indent=indent)) + "\n"


def as_ascii(text: str) -> str:
    """The same JSON, with every character from DEL upwards as an escape."""
    return re.sub(r"[^\x00-\x7e]", lambda found: json.dumps(found[0])[1:-1].replace("\x7f", r"\u007f"), text)
