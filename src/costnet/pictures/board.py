"""A solution's two-dimensional arrays as boards."""

from collections.abc import Iterator, Sequence
from html import escape
from typing import NamedTuple

from costnet.compiler.network import Array, Assignment, Domain, Network
from costnet.compiler.network.functions import Value, show_value
from costnet.pictures import canvas
from costnet.reports.text import printable

_CELL, _LETTER, _MARGIN = 22, 7, 12
_TINTS = ("#dbeafe", "#fde68a", "#bbf7d0", "#fecaca", "#e9d5ff", "#fed7aa", "#a5f3fc", "#e5e7eb")


class Board(NamedTuple):
    array: Array
    domain: Domain
    values: Sequence[int]


class _Box(NamedTuple):
    x: int
    y: int
    width: int
    fill: str | None
    text: str
    anchor: str = "middle"


def drawable(network: Network) -> list[Array]:
    return [array for array in network.arrays if len(array.axes) == 2 and array.variables]


def boards(network: Network, assignment: Assignment) -> list[Board]:
    return [
        Board(array, network.domains[array.first], [assignment[v] for v in array.variables])
        for array in drawable(network)
    ]


def _word(value: Value) -> str:
    return printable(value if isinstance(value, str) else show_value(value))


def _layout(grids: Sequence[Board]) -> Iterator[_Box]:
    """Axes over ranges get no headings, so that a board of cells stays square."""
    y = _MARGIN
    for array, domain, values in grids:
        rows, across = (
            [] if isinstance(axis, range) else list(map(_word, axis)) for axis in array.axes
        )
        words = ["" if array.boolean else _word(domain[value]) for value in values]
        width = max(_CELL, _LETTER * max(map(len, [*words, *across])) + 10)
        left = _MARGIN + (_LETTER * max(map(len, rows)) + 10 if rows else 0)
        yield _Box(_MARGIN, y, _LETTER * len(array.name), None, printable(array.name), "start")
        y += _CELL
        yield from (_Box(left + at * width, y, width, None, word) for at, word in enumerate(across))
        y += _CELL * bool(across)
        yield from (
            _Box(_MARGIN, y + at * _CELL, 0, None, word, "start") for at, word in enumerate(rows)
        )
        for at, (value, word) in enumerate(zip(values, words, strict=True)):
            row, column = divmod(at, len(array.axes[1]))
            fill = (
                (canvas.PAPER, canvas.INK)[value] if array.boolean else _TINTS[value % len(_TINTS)]
            )
            yield _Box(left + column * width, y + row * _CELL, width, fill, word)
        y += _CELL * (len(array.axes[0]) + 1)


def _extent(boxes: Sequence[_Box]) -> tuple[int, int]:
    return max(box.x + box.width for box in boxes) + _MARGIN, max(
        box.y for box in boxes
    ) + _CELL + _MARGIN


def _text_x(box: _Box) -> float:
    return box.x + (box.width / 2 if box.anchor == "middle" else 0)


def board_svg(grids: Sequence[Board]) -> str:
    boxes = list(_layout(grids))
    width, height = _extent(boxes)
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
        f'viewBox="0 0 {width} {height}" '
        f'font-family="monospace" font-size="11.5">'
        f'<rect width="100%" height="100%" fill="{canvas.PAPER}"/>'
    ]
    for box in boxes:
        if box.fill:
            parts.append(
                f'<rect x="{box.x}" y="{box.y}" width="{box.width}" height="{_CELL}" '
                f'fill="{box.fill}" stroke="{canvas.FAINT}"/>'
            )
        if box.text:
            parts.append(
                f'<text x="{_text_x(box)}" y="{box.y + 15}" text-anchor="{box.anchor}" '
                f'fill="{canvas.INK}">{escape(box.text)}</text>'
            )
    return "\n".join([*parts, "</svg>\n"])


def board_png(grids: Sequence[Board]) -> bytes:
    boxes = list(_layout(grids))
    width, height = _extent(boxes)
    shrink = min(1, 2000 / max(width, height))
    with canvas.figure(width * shrink / 72, height * shrink / 72) as figure:
        from matplotlib.collections import PolyCollection

        axes = figure.add_axes((0, 0, 1, 1), xlim=(0, width), ylim=(height, 0))
        axes.set_axis_off()
        cells = [box for box in boxes if box.fill]
        corners = [
            [(x, y), (x + w, y), (x + w, y + _CELL), (x, y + _CELL)] for x, y, w, *_ in cells
        ]
        axes.add_collection(
            PolyCollection(corners, facecolors=[box.fill for box in cells], edgecolors=canvas.FAINT)
        )
        for box in boxes:
            if box.text:
                side = "center" if box.anchor == "middle" else "left"
                axes.text(
                    _text_x(box),
                    box.y + 15,
                    box.text,
                    ha=side,
                    family="monospace",
                    size=11.5 * shrink,
                    color=canvas.INK,
                )
        return canvas.render(figure, "png")
