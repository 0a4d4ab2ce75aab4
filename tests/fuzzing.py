"""What the fuzz tests share. For a longer, unseeded run, set QSTSP_FUZZ_EXAMPLES."""

import os
import re

from hypothesis import HealthCheck, settings
from hypothesis import strategies as st

import qstsp
from qstsp._formats.problem_file import problem_to_text

EXAMPLES = int(os.environ.get("QSTSP_FUZZ_EXAMPLES", 0))
fuzz = settings(
    max_examples=EXAMPLES or 40,
    derandomize=not EXAMPLES,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)

WORDS = [
    *[
        "A",
        "B",
        "C",
        "0",
        "1",
        "2",
        "-1",
        "1e99",
        "1e999",
        "1e-320",
        "1.234",
        "1,234",
        "nan",
        "inf",
        "null",
        "Total",
        "name",
        "from",
        "to",
        "x",
        "y",
        "lat",
        "length",
        "EOF",
        "#",
        "=",
        "-",
        "(",
        ")",
        "[",
        "]",
        "{",
        "}",
    ],
    *("", " ", "\n", "\t", ",", ";", '"', "\r", "\0", "é", "²", "٣", "52°3'N", "9" * 400),
]

words = st.sampled_from(WORDS) | st.text(max_size=3)
cells = st.none() | st.booleans() | st.integers() | st.floats() | words
values = st.recursive(
    cells, lambda inner: st.lists(inner, max_size=3) | st.dictionaries(words, inner, max_size=2), max_leaves=8
)


@st.composite
def damaged(draw, texts):
    """One of the texts, with a few of its tokens replaced, inserted or dropped."""
    tokens = re.findall(r"[\w.]+|\W", draw(st.sampled_from(texts)))
    for _ in range(draw(st.integers(0, 4))):
        first = draw(st.integers(0, len(tokens)))
        tokens[first : first + draw(st.sampled_from([0, 1, 1, 1, 2, 9, 999]))] = [draw(words)]
    return "".join(tokens)


def read_or_refuse(save, source, **options):
    try:
        problem = qstsp.read(source, **options)
    except qstsp.InputError:
        return
    assert qstsp.read(save("again.json", problem_to_text(problem))).fingerprint == problem.fingerprint
