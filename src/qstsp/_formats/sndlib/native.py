"""SNDlib's native text: sections in brackets, with one record a line."""

import re

from qstsp._formats.sndlib.records import Records
from qstsp._formats.wording import quoted
from qstsp._model.errors import InputError

_FORMS = {
    "NODES": "name ( longitude latitude )",
    "LINKS": "name ( source target ) ...",
    "DEMANDS": "name ( source target ) routing_unit value max_path_length",
}
_SKIPPED = ("META", "ADMISSIBLE_PATHS")


def parse_native(text: str, file: str) -> Records:
    records, seen = Records(), set()
    section, depth = None, 0
    for number, line in enumerate(text.split("\n"), 1):
        words = re.sub(r"(^|\s)#.*", "", line).replace("(", " ( ").replace(")", " ) ").split()
        place = f"{file}, line {number},"
        if not words or (section is None and words[0].startswith("?")):
            continue
        if section is None:
            section, depth = words[0].upper(), 1
            if section not in (*_FORMS, *_SKIPPED) or words[1:] not in (["("], ["(", ")"]):
                raise InputError(f"{place} is {quoted(line.strip())}; start a section there, such as 'NODES ('.")
            seen.add(section)
            section = None if words[-1] == ")" else section
        elif section == "ADMISSIBLE_PATHS":  # the one section whose records span lines
            depth += words.count("(") - words.count(")")
            section = section if depth > 0 else None
        elif words == [")"]:
            section = None
        elif section in _FORMS and not _add(records, section, words, place):
            raise InputError(f"{place} is {quoted(line.strip())}; in {section}, write '{_FORMS[section]}'.")
    if section is not None:
        raise InputError(f"{file} ends inside its {section} section; add the closing ')', or copy the file again.")
    for section in _FORMS:
        if section not in seen:
            raise InputError(f"{file} has no {section} section; add one, even if empty, or copy the file again.")
    return records


def _add(records: Records, section: str, words: list[str], place: str) -> bool:
    match section, words:
        case "NODES", [label] | [label, "(", ")"] | [label, "(", ")", "(", ")"]:
            records.nodes.append((place, label, None))
        case "NODES", [label, "(", x, y, ")"] | [label, "(", x, y, ")", "(", ")"]:
            records.nodes.append((place, label, (x, y)))
        case "LINKS", [_, "(", source, target, ")", *_]:
            records.links.append((place, source, target))
        case "DEMANDS", [_, "(", source, target, ")", unit, value, _, *options] if options in ([], ["(", ")"]):
            records.demands.append((place, source, target, unit, value))
        case _:
            return False
    return True
