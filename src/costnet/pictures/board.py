"""A solution's two-dimensional arrays as boards."""

from collections.abc import Iterator, Mapping, Sequence
from html import escape
from typing import NamedTuple

from costnet.compiler.network import Array, Assignment, Network
from costnet.compiler.network.functions import Value, show_value
from costnet.pictures import canvas
from costnet.reports.text import printable

_CELL, _LETTER, _MARGIN = 22, 7, 12
_TINTS = ("#dbeafe", "#fde68a", "#bbf7d0", "#fecaca", "#e9d5ff", "#fed7aa", "#a5f3fc", "#e5e7eb")


class Board(NamedTuple):
    array: Array
    values: Sequence[Value]
    tints: Mapping[Value, int]  # equal values look alike, whatever their domains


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
    found = []
    for array in drawable(network):
        values = [network.domains[v][assignment[v]] for v in array.variables]
        first = network.domains[array.first]
        if all(network.domains[v] is first or network.domains[v] == first for v in array.variables):
            tints = dict(zip(values, (assignment[v] for v in array.variables), strict=True))
        else:
            tints = {value: at for at, value in enumerate(dict.fromkeys(values))}
        found.append(Board(array, values, tints))
    return found


def cells(array: Array) -> Iterator[tuple[int, int]]:
    """The row and the column of each entry."""
    if array.keys is None:
        return (divmod(at, len(array.axes[1])) for at in range(len(array.variables)))
    rows, columns = ({label: at for at, label in enumerate(axis)} for axis in array.axes)
    return ((rows[row], columns[column]) for row, column in array.keys)


def _word(value: Value) -> str:
    return printable(value if isinstance(value, str) else show_value(value))


def _layout(grids: Sequence[Board]) -> Iterator[_Box]:
    """A full array's ranges get no headings, so that a board of cells stays square."""
    y = _MARGIN
    for array, values, tints in grids:
        rows, across = (
            [] if isinstance(axis, range) and array.keys is None else list(map(_word, axis))
            for axis in array.axes
        )
        words = ["" if array.boolean else _word(value) for value in values]
        width = max(_CELL, _LETTER * max(map(len, [*words, *across])) + 10)
        left = _MARGIN + (_LETTER * max(map(len, rows)) + 10 if rows else 0)
        yield _Box(_MARGIN, y, _LETTER * len(array.name), None, printable(array.name), "start")
        y += _CELL
        yield from (_Box(left + at * width, y, width, None, word) for at, word in enumerate(across))
        y += _CELL * bool(across)
        yield from (
            _Box(_MARGIN, y + at * _CELL, 0, None, word, "start") for at, word in enumerate(rows)
        )
        for (row, column), value, word in zip(cells(array), values, words, strict=True):
            fill = _TINTS[tints[value] % len(_TINTS)]
            if array.boolean:
                fill = canvas.INK if value else canvas.PAPER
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
        filled = [box for box in boxes if box.fill]
        corners = [
            [(x, y), (x + w, y), (x + w, y + _CELL), (x, y + _CELL)] for x, y, w, *_ in filled
        ]
        axes.add_collection(
            PolyCollection(
                corners, facecolors=[box.fill for box in filled], edgecolors=canvas.FAINT
            )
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
