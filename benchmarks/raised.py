"""Write OPLib's problems of up to 150 nodes again with longer limits: raised.py OPLIB FOLDER

Their own limit is half of the shortest tour through all nodes, rounded up. These are 70% and 90% of it.
"""

import math
import sys
from pathlib import Path

import qstsp
from qstsp._formats.problem_file import problem_to_text

source, folder = map(Path, sys.argv[1:])
folder.mkdir(parents=True, exist_ok=True)
for path in sorted(source.rglob("*-50.oplib")):
    problem = qstsp.read(path)
    for share in (70, 90) if len(problem.nodes) <= 150 else ():
        raised = problem.replace(max_length=math.ceil(problem.max_length * share / 50))
        (folder / path.name.replace("50.oplib", f"{share}.json")).write_text(problem_to_text(raised))
