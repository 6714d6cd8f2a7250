"""matplotlib, set up so that users' words stay plain text."""

import io
import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from costnet.base.errors import InputError, Refusal, Span

if TYPE_CHECKING:
    from matplotlib.figure import Figure

INK, PAPER, FAINT = "#1f2933", "#ffffff", "#cbd2d9"
COLOURS = (
    "#0072b2",
    "#d55e00",
    "#009e73",
    "#cc79a7",
    "#e69f00",
    "#56b4e9",
    "#6b4c9a",
    "#7f7f7f",
    "#000000",
)

_STYLE: Any = {
    "svg.fonttype": "none",
    "svg.hashsalt": "costnet",
    "text.parse_math": False,
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
}


def require_matplotlib() -> None:
    from importlib.util import find_spec

    if find_spec("matplotlib") is None:
        notes = ["help: install it with `pip install matplotlib`"]
        raise Refusal("this picture needs matplotlib", notes=notes)


def picture_format(path: str) -> str:
    if (kind := os.path.splitext(path)[1].lower()[1:]) not in ("svg", "png"):
        raise InputError("a picture's name must end in .svg or .png", Span(path))
    return kind


@contextmanager
def figure(width: float, height: float) -> "Iterator[Figure]":
    require_matplotlib()
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    with (
        rc_context(_STYLE),
        warnings.catch_warnings(action="ignore"),
    ):  # of glyphs that a font lacks
        yield Figure((width, height), layout="constrained")


def render(drawn: "Figure", kind: str) -> bytes:
    stream = io.BytesIO()
    unsigned = dict.fromkeys(("Creator", "Date", "Format", "Type")) if kind == "svg" else None
    drawn.savefig(stream, format=kind, dpi=150, metadata=unsigned)
    return stream.getvalue()
