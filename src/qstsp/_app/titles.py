"""What the page calls each option, in its fields and in the library's messages."""

import re

TITLES = {
    "input": "Sites",
    "ducts": "Ducts or streets",
    "demands": "Demands",
    "revenues": "Revenues",
    "links": "Links",
    "junctions": "Junctions",
    "existing": "Ducts that exist",
    "avoid": "Ducts to avoid",
    "column": "Columns",
    "require-all": "Serve every site",
    "hub": "Hubs",
    "cost-per-length": "Cable",
    "dig-per-length": "Digging",
    "max-load": "Most load on a ring",
    "max-nodes": "Most sites on a ring",
    "max-length": "Longest ring",
    "max-spur": "Longest spur",
    "ring-cost": "Fixed cost",
    "max-rings": "Most rings",
    "min-nodes": "Fewest sites on a ring",
    "max-traffic": "Most traffic on a ring",
    "revenue-per-demand": "Revenue",
    "snap": "Join line ends within",
    "clearance": "Clearance",
    "time-limit": "Time limit",
    "crs": "Coordinate system",
    "encoding": "Text encoding",
    "decimal": "Decimal mark",
    "dual-homing": "Chains from one hub to another",
    "single-site-rings": "Allow rings with one site",
    "backbone": "Join the rings by a backbone",
    "as-ducts": "Take the sites' own lines as the ducts",
    "planar": "Coordinates are x and y, not degrees",
    "require": "Required sites",
    "exclude": "Excluded sites",
    "apart": "Apart",
    "together": "Together",
    "one-of": "One of",
}
QUOTED = r"""(?:^|(?<=[ (]))(?:'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")"""  # the blank tells a quote from an apostrophe

# What is quoted is the user's own text.
_FOR_OTHERS = re.compile(rf"{QUOTED}|(?<![\w-])--(?P<key>[a-z-]+)| \((?:(?P<unit>in \w+); )?\w+=[^()]* in Python\)")


def in_page_words(message: str) -> str:
    """With fields in place of flags, and no word of Python."""

    def reworded(found: re.Match[str]) -> str:
        if found["key"] in TITLES:
            return f"\N{LEFT DOUBLE QUOTATION MARK}{TITLES[found['key']]}\N{RIGHT DOUBLE QUOTATION MARK}"
        return f" ({found['unit']})" if found["unit"] else "" if found[0].startswith(" (") else found[0]

    return _FOR_OTHERS.sub(reworded, message)
