"""The network's map: an interactive drawing for the page, and a still one for papers."""

import base64
import io
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import matplotlib
import numpy as np
import pandas as pd
from markupsafe import Markup
from matplotlib.colors import Colormap, LogNorm, Normalize, to_hex
from matplotlib.figure import Figure
from matplotlib.image import imsave
from matplotlib.patheffects import withStroke
from matplotlib.ticker import MaxNLocator

from ..._core.types import Floats
from ...earth import geodesy
from ..html import TEMPLATES, rounded
from ..style import BLACK, BLUE, COLOURS, ORANGE, SKY, VERMILION, plain
from .network import NAMES
from .surface import Plan, plan

_WIDTH, _RADIUS, _LETTER = 760, 7, 6.6
_BLANK = "#ffffff"
_CLASSES = {"LG": BLUE, "LP": SKY, "HG": ORANGE, "HP": VERMILION}
_MOST_SPREAD = 400


@dataclass(frozen=True)
class _Layer:
    """One statistic: each station's colour and value, and the key to the colours."""

    column: str
    name: str
    colours: list[str]
    texts: list[str]
    key: list[tuple[str, str]]
    ramp: list[str]


def _scale(column: str, values: pd.Series) -> tuple[Normalize, Colormap]:
    low, high = float(values.min()), float(values.max())
    if column == "period_drift_pct_decade":
        widest = max(-low, high, 1.0)
        return Normalize(-widest, widest), matplotlib.colormaps["RdBu_r"]
    if high - low <= 1e-3 * abs(high):
        low, high = low - (0.1 * abs(low) or 0.5), high + (0.1 * abs(high) or 0.5)
    kind = LogNorm if column in ("period_s", "f0_hz") else Normalize
    return kind(low, high), matplotlib.colormaps["viridis"]


def _layer(column: str, values: pd.Series) -> _Layer:
    if column in ("site_class", "zone"):
        names = sorted(set(values) - {""})
        palette = {name: COLOURS[i % len(COLOURS)] for i, name in enumerate(names)}
        palette = _CLASSES if column == "site_class" else palette
        colours = [palette.get(value, _BLANK) for value in values]
        return _Layer(column, NAMES[column], colours, list(values), list(palette.items()), [])
    norm, shades = _scale(column, values)
    colours = [_BLANK if pd.isna(value) else to_hex(shades(norm(value))) for value in values]
    texts = [str(value) if isinstance(value, int) else rounded(value) for value in values]
    key = [(rounded(round(float(norm.inverse(at)), 9)), "") for at in np.linspace(0, 1, 5)]
    ramp = [to_hex(shades(at)) for at in np.linspace(0, 1, 17)]
    return _Layer(column, NAMES[column], colours, texts, key, ramp)


def interactive_map(
    table: pd.DataFrame, anchors: Mapping[str, str], transect: Sequence[str]
) -> Markup:
    """An SVG map whose stations link to their sections, with a choice of colouring."""
    layout = plan(table)
    west, east, south, north = layout.extent
    per_km = _WIDTH / (east - west)
    height = round((north - south) * per_km)

    def pixels(points: Floats) -> Floats:
        return np.round((points - [west, north]) * [per_km, -per_km], 1)

    true = pixels(layout.points)
    shown = _spread(true)
    codes = list(table.station)
    layers = [_layer(c, table[c]) for c in NAMES if (table[c].notna() & (table[c] != "")).any()]
    bar_km = MaxNLocator(5, steps=[1, 2, 5, 10]).tick_values(0, east - west)[1]
    markup = TEMPLATES.get_template("map.html").render(
        width=_WIDTH,
        height=height,
        radius=_RADIUS,
        layers=layers,
        stations=zip(codes, true.tolist(), shown.tolist(), _labels(codes, shown), strict=True),
        anchors=anchors,
        surface=_surface_png(layout, table),
        reach=rounded(layout.reach),
        transect=[true[codes.index(code)].tolist() for code in transect],
        bar=(bar_km * per_km, f"{bar_km:g} km" if bar_km >= 1 else f"{1000 * bar_km:g} m"),
        graticule=[(label, pixels(line).tolist()) for label, line in _graticule(layout)],
    )
    return Markup(markup)


def _surface_png(layout: Plan, table: pd.DataFrame) -> str:
    if layout.surface is None:
        return ""
    norm, shades = _scale("period_s", table.period_s)
    buffer = io.BytesIO()
    colours = shades(norm(np.ma.masked_invalid(layout.surface)))
    imsave(buffer, colours, format="png", metadata={"Software": "basinwave"})
    return base64.b64encode(buffer.getvalue()).decode()


def _spread(points: Floats) -> Floats:
    """Push overlapping markers apart, so that every station can be seen and clicked."""
    if len(points) > _MOST_SPREAD:
        return points
    turn = 2.4 * np.arange(len(points))
    moved = points + 0.01 * np.column_stack([np.cos(turn), np.sin(turn)])
    for _ in range(80):
        apart = moved[:, None] - moved[None]
        distance = np.linalg.norm(apart, axis=2) + 1e3 * np.eye(len(points)) + 1e-9
        overlap = np.maximum(2 * _RADIUS + 1 - distance, 0)
        moved += 0.4 * (apart * (overlap / distance)[..., None]).sum(axis=1)
    return moved.round(1)


def _labels(codes: list[str], points: Floats) -> list[str]:
    """For each marker, the side with room for its code ("start" or "end"), or "" for none."""
    boxes = [(x - _RADIUS, x + _RADIUS, y) for x, y in points]
    sides = []
    for code, (x, y) in zip(codes, points, strict=True):
        gap, length, chosen = _RADIUS + 2, _LETTER * len(code[:12]), ""
        for side, left in (("start", x + gap), ("end", x - gap - length)):
            clear = all(abs(y - at) > 11 or left > b or left + length < a for a, b, at in boxes)
            if clear and 0 < left < _WIDTH - length:
                boxes.append((left, left + length, y))
                chosen = side
                break
        sides.append(chosen)
    return sides


def _graticule(layout: Plan) -> list[tuple[str, Floats]]:
    """Meridians from the map's foot and parallels from its left edge, each with its label."""
    west, east, south, north = 1000 * np.array(layout.extent)
    if east - west > 3e6:
        return []
    latitude, longitude = geodesy.from_local([west, east], [south, north], layout.origin)
    longitude = np.unwrap(longitude, period=360)
    ticks: Any = MaxNLocator(5, steps=[1, 2, 5, 10]).tick_values
    lines = []
    for values, names in ((longitude, "EW"), (latitude, "NS")):
        for value in ticks(*values):
            north_south, east_west = (latitude, value) if names == "EW" else (value, longitude)
            if values[0] < value < values[1]:
                line = np.column_stack(geodesy.to_local(north_south, east_west, layout.origin))
                line /= 1000
                wrapped = (value + 180) % 360 - 180
                lines.append((f"{abs(wrapped):.8g}°{names[int(wrapped < 0)]}", line))
    return lines


def map_figure(table: pd.DataFrame, figure: Figure) -> None:
    """The stations and the interpolated surface, coloured by period."""
    layout = plan(table)
    ax = figure.add_subplot()
    east, north = layout.points.T
    ax.scatter(east, north, c=_BLANK, edgecolors=BLACK, linewidths=0.6, zorder=2)
    if table.period_s.notna().any():
        norm, shades = _scale("period_s", table.period_s)
        if layout.surface is not None:
            ax.imshow(layout.surface, shades, norm, extent=layout.extent, alpha=0.85)
        dots = ax.scatter(
            east, north, c=table.period_s, cmap=shades, norm=norm, ec=BLACK, lw=0.6, zorder=3
        )
        bar = figure.colorbar(dots, label=NAMES["period_s"], shrink=0.7)
        marks = [float(norm.inverse(at)) for at in np.linspace(0, 1, 5)]
        bar.set_ticks(marks, labels=[rounded(mark) for mark in marks])
        bar.minorticks_off()
    per_km = _WIDTH / (layout.extent[1] - layout.extent[0])
    sides = _labels(list(table.station), (layout.points - layout.extent[::2]) * per_km)
    for code, point, side in zip(table.station, layout.points, sides, strict=True):
        if side:
            shift, align = (5, "left") if side == "start" else (-5, "right")
            ax.annotate(
                plain(code),
                point,
                (shift, -2),
                textcoords="offset points",
                size=6,
                ha=align,
                path_effects=[withStroke(linewidth=1.6, foreground="white")],
            )
    ax.set(xlim=layout.extent[:2], ylim=layout.extent[2:], aspect="equal")
    ax.set_xlabel(f"East of longitude {layout.origin[1]:.4f}° (km)")
    ax.set_ylabel(f"North of latitude {layout.origin[0]:.4f}° (km)")
