"""A picture of a scheme's network, for figures and for the demonstration."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Reals
from .scheme import Scheme

_SOURCE, _RELAY, _SILENT, _CUT = "0.25", "#0072B2", "0.8", "#C00000"
_CENTRED = {"ha": "center", "va": "center", "zorder": 5}
_ALONG = np.linspace(0, 1, 41)
_DETOURS = np.array([0, 0.2, -0.2, 0.4, -0.4, 0.7, -0.7])
_ARROWHEAD = 8  # points that a label keeps from a node


class _Box(NamedTuple):
    middle: Reals
    reach: Reals  # half its width and half its height


class _Arrow(NamedTuple):
    arc: Reals
    label: str
    colour: str


def draw_network(axes: Any, scheme: Scheme, *, blocked: int = 0, with_gains: bool = True) -> None:
    """Draws each node and each link into Matplotlib's `axes`. `blocked` is a source whose direct link is cut.

    Nodes that share a position are drawn above one another, and a gain that their links share stands once. A link
    bends around the nodes in its way.
    """
    network, places, gains_db = scheme.network, _places(scheme), scheme.gains_db()
    (left, bottom), (right, top), margin = places.min(axis=0), places.max(axis=0), 0.18 * np.ptp(places, axis=0).max()
    axes.set(xlim=(left - margin, right + margin), ylim=(bottom - margin, top + margin), aspect="equal")
    inches = axes.get_position(original=True).size * axes.figure.bbox.size / axes.figure.dpi
    point = ((np.ptp(places, axis=0) + 2 * margin) / inches).max() / 72  # the unit of text, in that of positions
    colours = {node: _RELAY if scheme.transmitters[node].energy else _SILENT for node in network.relays}
    patches, boxes, arrows, said = [], [], [], set()
    for node, name in enumerate(network.names):
        colour, power = colours.get(node, _SOURCE), f"\n{network.power_db(node):+g} dB" * bool(network.power_db(node))
        style = {"boxstyle": "round,pad=0.35", "facecolor": "white", "edgecolor": colour}
        patches.append(axes.text(*places[node], name + power, color=colour, bbox=style, **_CENTRED).get_bbox_patch())
        boxes.append(_Box(places[node], point * np.array([3 * len(name) + 4, 15 if power else 9])))
    for (sender, receiver), gain_db in gains_db.items():
        start, end, is_direct = places[sender], places[receiver], not colours.keys() & {sender, receiver}
        is_cut = gain_db == -math.inf or (is_direct and sender == blocked - 1)
        colour = _CUT if is_cut else colours.get(sender) or colours.get(receiver, _SOURCE)
        others = [box for node, box in enumerate(boxes) if node not in (sender, receiver)]
        usual = (0.3 if is_direct else 0.12 * ((receiver, sender) in gains_db)) * (1 if start[1] < end[1] else -1)
        bend = next((own for own in usual + _DETOURS if _gaps(_arc(start, end, own), others).min() > 0), usual)
        style = {"arrowstyle": "-|>", "color": colour, "ls": ":" if is_cut else "-"}
        style |= {"patchA": patches[sender], "patchB": patches[receiver], "connectionstyle": f"arc3,rad={bend}"}
        axes.annotate("", end, start, arrowprops=style, zorder=4)
        label = "cut" if is_cut else f"{gain_db - network.power_db(sender):.1f} dB" * with_gains
        key = network.position(sender), network.position(receiver), label
        arrows.append(_Arrow(_arc(start, end, bend), label * (key not in said), colour))
        said.add(key)
    _draw_labels(axes, arrows, boxes, point)


def _draw_labels(axes: Any, arrows: Sequence[_Arrow], nodes: Sequence[_Box], point: float) -> None:
    """Puts each label on its arrow: clear of other text first, then of other arrows, and then near the middle."""
    texts = list(nodes)
    for arrow in (own for own in arrows if own.label):
        reach = point * np.array([2.4 * len(arrow.label), 5])
        lines = [_Box(place, np.zeros(2)) for other in arrows if other is not arrow for place in other.arc]
        from_text, from_lines = (_gaps(arrow.arc, own, reach) / point for own in (texts, lines))
        merit = 10 * np.minimum(from_text, _ARROWHEAD) + 2 * np.minimum(from_lines, 2) - 4 * abs(_ALONG - 0.5)
        place = arrow.arc[merit.argmax()]
        texts.append(_Box(place, reach - point * (_ARROWHEAD - 2)))  # labels may stand closer to one another
        axes.text(*place, arrow.label, color=arrow.colour, size=8, bbox={"color": "white", "pad": 0.5}, **_CENTRED)


def _arc(start: Reals, end: Reals, bend: float) -> Reals:
    """Gives points along the curve that Matplotlib draws for an arrow of that `bend`."""
    along = _ALONG[:, None]
    return np.asarray(start + along * (end - start) + 2 * along * (1 - along) * bend * (end - start)[::-1] * [1, -1])


def _gaps(places: Reals, boxes: Sequence[_Box], reach: Reals | float = 0) -> Reals:
    """Gives the gap between a box of that `reach` at each place and the nearest of the `boxes`."""
    if not boxes:
        return np.full(len(places), math.inf)
    middles, reaches = np.swapaxes(boxes, 0, 1)
    return np.asarray((abs(places[:, None] - middles) - reaches - reach).max(axis=2).min(axis=1))


def _places(scheme: Scheme) -> Reals:
    places = np.array([scheme.network.position(node) for node in range(len(scheme.network.names))], float)
    step = np.ptp(places, axis=0).max() or 1.0
    for together in [(places == own).all(axis=1) for own in np.unique(places, axis=0)]:
        count = together.sum()
        places[together, 1] -= (np.arange(count) - (count - 1) / 2) * step * min(0.3, 0.7 / count)
    return places
