"""What both forms of an SNDlib file say, still as text. Each record has its place, for messages."""

from dataclasses import dataclass, field


@dataclass
class Records:
    nodes: list[tuple[str, str, tuple[str, str] | None]] = field(default_factory=list)  # place, label, x and y
    links: list[tuple[str, str, str]] = field(default_factory=list)  # place, source, target
    # place, source, target, routing unit, value
    demands: list[tuple[str, str, str, str, str]] = field(default_factory=list)
    geographic: bool | None = None  # None where the file does not say
