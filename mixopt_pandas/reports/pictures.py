"""A plot as the bytes of an image. No window opens, and pyplot is not involved."""

from __future__ import annotations

import io
import warnings
from collections.abc import Callable
from dataclasses import dataclass

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mixopt_pandas.reports.drawing_lock import report_style
from mixopt_pandas.reports.plots import theme


@dataclass(frozen=True)
class Picture:
    """Templates see this object, and the sandbox hides what begins with an underscore."""

    _draw: Callable[[Axes], Axes]


def render(
    picture: Picture, kind: str, inches: tuple[float, float] = theme.SIZE
) -> tuple[bytes, str]:
    """An "svg" or "png" image, and its title."""
    image = io.BytesIO()
    with report_style(), warnings.catch_warnings():
        if kind == "svg":
            warnings.filterwarnings("ignore", "Glyph .* missing|.*does not support .* natively")
        figure = Figure(inches, layout="constrained")
        title = picture._draw(figure.add_subplot()).get_title("left")
        figure.savefig(
            image, format=kind, dpi=170, metadata={"Date": None} if kind == "svg" else {}
        )
    return image.getvalue(), title.replace("\n", " ").replace(r"\$", "$")
