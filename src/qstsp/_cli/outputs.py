"""Write the files of `-o`, each atomically."""

from collections.abc import Callable, Sequence

from qstsp._cli import terminal
from qstsp._formats.atomic import write_atomically
from qstsp._formats.output_paths import failure, kind_of
from qstsp._model.errors import InputError

_DRAWN = (".png", ".svg", ".html")


def write_all(paths: Sequence[str], render: Callable[[str], bytes], *, announce: bool) -> None:
    """Write every file that can be written, and only then raise for those that could not."""
    failures = []
    # JSON first and drawings last: a second Ctrl-C should cost a long search as little as possible.
    for path in sorted(dict.fromkeys(paths), key=lambda path: (kind_of(path) != ".json", kind_of(path) in _DRAWN)):
        try:
            write_atomically(path, render(kind_of(path)))
        except Exception as error:  # drawing runs Matplotlib, its settings and its fonts, which may raise anything
            failures.append(failure(path, error))
            continue
        if announce:
            try:
                terminal.show(f"Wrote {path}")
            except InputError as error:
                failures.append(str(error))
    if failures:
        raise InputError(" ".join(dict.fromkeys(failures)))
