"""Print and write a ring or a network, for `solve`, `design` and `check` alike."""

from argparse import Namespace
from dataclasses import replace

from qstsp._cli import outputs, terminal
from qstsp._reports.facts.answer import Answer
from qstsp._reports.facts.risks import twice_warning
from qstsp._reports.files import answer_file
from qstsp._reports.json_text import json_text
from qstsp._reports.summary import summary


def present(answer: Answer, arguments: Namespace) -> None:
    if notes := getattr(arguments, "start_notes", ()):
        answer = replace(answer, remarks=(*answer.remarks, *notes))
    try:
        terminal.show(*(json_text(answer.to_dict()).splitlines() if arguments.json else summary(answer)))
        if warning := twice_warning(answer):
            terminal.warn(warning)
    finally:
        outputs.write_all(arguments.output, lambda kind: answer_file(answer, kind), announce=not arguments.json)
