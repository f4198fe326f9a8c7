"""Figures of a layout, its clocks, its scatterers and its dispersion curve."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle

from ...array import ArrayDispersion, Clocks, Response, Scatterers
from ..registry import draw
from ..style import BLACK, BLUE, GREY, ORANGE, VERMILION, log_axis, plain

_MOST_LABELS = 40


@draw.register
def _response(response: Response, ax: Axes) -> None:
    edge = 1000 * response.wavenumber[-1]
    extent = (-edge, edge, -edge, edge)
    shown = ax.imshow(response.power, origin="lower", extent=extent, vmin=0, vmax=1)
    for radius, style in ((response.resolution, "-"), (response.aliasing_limit, "--")):
        ax.add_patch(Circle((0, 0), 1000 * radius, fill=False, color="white", ls=style, lw=1))
    ax.set(xlabel="East wavenumber (rad/km)", ylabel="North wavenumber (rad/km)", title="Response")
    ax.figure.colorbar(shown, ax=ax, label="Share of the peak", shrink=0.8)


def layout(response: Response, figure: Figure) -> None:
    """The stations beside their response."""
    plan, beam = figure.subplots(1, 2)
    plan.plot(*response.positions.T, "^", color=BLUE)
    if len(response.stations) <= _MOST_LABELS:
        for code, position in zip(response.stations, response.positions, strict=True):
            plan.annotate(plain(code), position, (4, 4), textcoords="offset points", fontsize=7)
    plan.set(xlabel="East (m)", ylabel="North (m)", title="Stations")
    plan.margins(0.12)
    plan.set_aspect("equal", "datalim")
    _response(response, beam)


def reach(response: Response, figure: Figure) -> None:
    """The velocities and frequencies between a layout's two limits."""
    ax = figure.add_subplot()
    velocity = np.array([50, 10_000])
    ends = _limits(ax, response, velocity)
    if response.resolution < response.aliasing_limit:
        ax.fill_betweenx(
            velocity, ends[0], ends[1], color=BLUE, alpha=0.12, lw=0, label="well measured"
        )
    ax.set(xlabel="Frequency (Hz)", ylabel="Phase velocity (m/s)", ylim=velocity)
    ax.set_xlim(np.min(ends), np.max(ends))
    log_axis(ax, "x")
    log_axis(ax, "y")
    ax.grid()
    ax.legend()


@draw.register
def _clocks(clocks: Clocks, ax: Axes) -> None:
    places = np.arange(len(clocks.stations))
    ax.axhline(0, color=GREY, lw=0.8)
    ax.errorbar(places, clocks.error, clocks.uncertainty, fmt="o", color=BLUE)
    ax.set_xticks(places, [plain(code) for code in clocks.stations])
    ax.tick_params(axis="x", rotation=90 if places.size > 12 else 0)
    ax.set(xlabel="Station", ylabel="Stamped minus true time (s)", xlim=(-0.5, places.size - 0.5))
    ax.grid(axis="y")


@draw.register
def _scatterers(scatterers: Scatterers, ax: Axes) -> None:
    rows, settings = scatterers.to_frame(), scatterers.settings
    heading = np.radians(settings.back_azimuth_deg)
    east, north = settings.distance_m / 1000 * np.array([np.sin(heading), np.cos(heading)])
    ax.plot([0, east], [0, north], color=GREY, ls="--", lw=0.8)
    ax.plot(0, 0, "^", color=BLACK, ms=8, label="array")
    ax.plot(east, north, "*", color=VERMILION, ms=13, label="source")
    if len(rows):
        size = 8 + 50 * np.sqrt(rows["power"] / rows["power"].max()).fillna(0.5)
        places = rows["east_m"] / 1000, rows["north_m"] / 1000
        dots = ax.scatter(*places, size, rows["travel_time_s"], alpha=0.8, lw=0)
        ax.figure.colorbar(dots, ax=ax, label="Seconds after the origin time")
    ax.set(xlabel="East of the array (km)", ylabel="North of the array (km)")
    ax.set_aspect("equal", "datalim")
    ax.grid()
    ax.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=2)


@draw.register
def _dispersion(curve: ArrayDispersion, ax: Axes) -> None:
    picks = curve.picks
    spread = np.random.default_rng(0).uniform(0.985, 1.015, len(picks))
    faint: dict[str, Any] = {"color": GREY, "alpha": 0.35, "ms": 2, "mew": 0, "rasterized": True}
    ax.plot(picks["frequency_hz"] * spread, picks["velocity_m_s"], "o", label="windows", **faint)
    good = np.array([not flag for flag in curve.flags])
    for chosen, face, label in ((good, BLUE, "velocity"), (~good, "white", "flagged")):
        if np.isfinite(curve.phase_velocity[chosen]).any():
            x, y, error = (v[chosen] for v in (curve.frequency, curve.phase_velocity, curve.error))
            ax.errorbar(x, y, error, fmt="o", color=BLUE, mfc=face, ms=5, label=label)
    velocity = np.array([np.nanmin(curve.phase_velocity) / 2, np.nanmax(curve.phase_velocity) * 2])
    _limits(ax, curve, velocity)
    ax.set(xlabel="Frequency (Hz)", ylabel=f"{curve.wave.capitalize()} phase velocity (m/s)")
    ax.set(xlim=(curve.frequency.min() / 1.2, curve.frequency.max() * 1.2), ylim=velocity)
    log_axis(ax, "x")
    log_axis(ax, "y")
    ax.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=3)


def _limits(ax: Axes, result: Response | ArrayDispersion, velocity: np.ndarray) -> list[np.ndarray]:
    """Draw the lines on which the wavenumber meets each limit, and return their frequencies."""
    ends = [k * velocity / (2 * np.pi) for k in (result.resolution, result.aliasing_limit)]
    ax.plot(ends[0], velocity, color=ORANGE, lw=1, label="resolution")
    ax.plot(ends[1], velocity, color=VERMILION, lw=1, ls="--", label="aliasing limit")
    return ends
