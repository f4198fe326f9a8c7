"""What a report is made of. All text is escaped when the page is written."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import pandas as pd
from markupsafe import Markup


@dataclass(frozen=True)
class Text:
    """A paragraph. A ``notice`` stands out, as for synthetic data or a doubt about the answer."""

    text: str
    notice: bool = False


@dataclass(frozen=True)
class Facts:
    """A row of headline numbers: label to value, units included."""

    items: Mapping[str, str]


@dataclass(frozen=True)
class Figure:
    """A picture, also saved as figures/NAME.png.

    ``draw(figure)`` fills an empty Matplotlib figure of ``size`` inches. It runs in a worker and
    is cached by its arguments, so it is a module's function or a ``partial`` of one. A figure
    that is not ``shown`` is saved only.
    """

    name: str
    caption: str
    draw: Callable[[Any], object]
    size: tuple[float, float] = (8.0, 4.2)
    shown: bool = True


@dataclass(frozen=True)
class Table:
    """A sortable table, headed by the frame's column names, so give those in words with units.

    ``links`` maps values of the first column to the anchors of sections. ``formats`` maps column
    names to format specifications; other numbers get three significant digits.
    """

    frame: pd.DataFrame
    caption: str = ""
    links: Mapping[str, str] = field(default_factory=dict)
    formats: Mapping[str, str] = field(default_factory=dict)
    max_rows: int = 500


@dataclass(frozen=True)
class Html:
    """Markup that one of our own templates produced."""

    markup: Markup


Block: TypeAlias = Text | Facts | Figure | Table | Html


@dataclass(frozen=True)
class Section:
    """A titled part of the page. Those that are ``listed`` appear in the bar at the top."""

    title: str
    blocks: Sequence[Block]
    anchor: str = ""
    listed: bool = True


@dataclass(frozen=True)
class Page:
    """A report: the ``answer`` in a sentence or two, then sections, the first with a picture.

    Warnings and skipped inputs are added at the end.
    """

    title: str
    answer: str
    sections: Sequence[Section]
    notice: str = ""


def on_axis(result: object, figure: Any, **options: Any) -> None:
    """Draw one result over a whole figure: ``Figure(..., draw=partial(on_axis, result))``."""
    from .registry import plot

    plot(result, figure.add_subplot(), **options)
