"""Where digging has a price: a band under the rings that tells new trench from existing duct, and counts its cables."""

from collections import defaultdict

from matplotlib.axes import Axes

from qstsp._model.geometry import Floats
from qstsp._reports import palette
from qstsp._reports.facts.answer import Answer
from qstsp._reports.facts.course import Step
from qstsp._reports.facts.scene import Scene
from qstsp._reports.facts.trenches import stretches
from qstsp._reports.maps.lanes import WIDEST_BUNDLE
from qstsp._reports.maps.strokes import draw_segments, near_view
from qstsp._reports.maps.views import View

_MARGIN = 4.2  # points, of both sides together
_KINDS = {True: ("New trench", palette.NEW_TRENCH), False: ("Existing duct", palette.EXISTING_DUCT)}
_COUNTED_BY_EYE = 3


class TrenchBands:
    """`crowded` has the segments of the ducts whose cables are too many to count, by their number."""

    def __init__(self, answer: Answer, scene: Scene) -> None:
        steps, counted = defaultdict[tuple[bool, int], list[Step]](list), defaultdict[int, list[Step]](list)
        for stretch in stretches(answer) if answer.problem.has_digging else ():
            steps[stretch.new, min(len(stretch.courses), WIDEST_BUNDLE)] += stretch.steps
            counted[len(stretch.courses)] += stretch.steps

        def drawn(own: list[Step]) -> Floats:
            return scene.lines(scene.ground.segments(own))

        self._bands = {kind: drawn(steps[kind]) for kind in sorted(steps, key=lambda kind: (not kind[0], kind[1]))}
        self.crowded = {count: drawn(counted[count]) for count in sorted(counted)[::-1] if count > _COUNTED_BY_EYE}

    def draw(self, ax: Axes, view: View, lane: float) -> None:
        named = set[bool]()
        for (new, lanes), segments in self._bands.items():
            label, colour = _KINDS[new]
            style = {"color": colour, "linewidth": _MARGIN + lanes * lane, "zorder": 1.7}
            draw_segments(ax, near_view(view, segments), label=None if new in named else label, **style)
            named.add(new)
