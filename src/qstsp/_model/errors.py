"""The error for input that cannot be used."""


class InputError(ValueError):
    """Malformed input. The message names the place and the remedy."""
