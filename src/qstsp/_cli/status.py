"""The exit statuses."""

from enum import IntEnum


class Exit(IntEnum):
    ANSWER = 0
    NO_ANSWER = 1  # also a failed check
    BAD_INPUT = 2  # also bad usage, and an output that could not be written
    INTERRUPTED = 130
