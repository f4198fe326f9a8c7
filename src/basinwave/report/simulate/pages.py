"""The reports of ``simulate valley`` and ``simulate layered``."""

from functools import partial

import numpy as np
import pandas as pd

from ..._core.names import counted
from ...earth import LayeredModel
from ...simulate import PointSource, Synthetics, ValleyResponse
from ...simulate.synthetics import COMPONENTS
from ..page import Block, Facts, Figure, Page, Section, Table, Text, on_axis
from . import sections, valleys

_NOTICE = "Everything here is simulated, not recorded."
_MOST_PANELS = 30
_TRANSECT = {
    "station": "Station",
    "x_m": "x (m)",
    "offset_m": "Off the line (m)",
    "depth_m": "Depth (m)",
    "f0_hz": "f0 observed (Hz)",
    "f0_1d_hz": "f0 1D (Hz)",
    "f0_2d_hz": "f0 valley (Hz)",
    "a0": "Peak observed",
    "a0_1d": "Peak 1D",
    "a0_2d": "Peak valley",
    "note": "Note",
}


def valley_page(
    answer: str,
    response: ValleyResponse,
    motion: Synthetics | None,
    comparison: tuple[pd.DataFrame, pd.DataFrame] | None,
    azimuth: float | None,
) -> Page:
    parts = [Section("Amplification", _amplification(response))]
    if comparison:
        parts.insert(0, Section("Observed", _observed(*comparison, azimuth or 0.0)))
    if motion:
        parts.append(Section("Seismograms", _seismograms(motion)))
    parts.append(Section("Convergence", _convergence(response, motion)))
    notice = "The valley's curves are simulated." if comparison else _NOTICE
    return Page("Valley response", answer, parts, notice)


def _amplification(response: ValleyResponse) -> list[Block]:
    fill = response.model.valley
    width, depth = np.ptp(fill.base, axis=0)
    caption = (
        f"The cross-section, with depth not to scale, and the {response.direction} motion over "
        "that of flat rock. The 1D answer is that of an endless layer of the local depth"
    )
    vertical = response.model.incident.wave == "Rayleigh"
    caption += " for vertical waves." if vertical else " for the same wave."
    blocks: list[Block] = [
        Figure("amplification", caption, partial(valleys.overview, response), (8.0, 6.6)),
        Facts(
            {
                "Width": f"{width:,.0f} m",
                "Greatest depth": f"{depth:,.4g} m",
                "1D resonance there": f"{fill.vs_m_s / (4 * depth):.3g} Hz",
                "Damping": f"{fill.damping:.2%}",
                "Flat rock / incident": f"{np.hypot(*response.rock[:2]):.2f} horizontal, "
                f"{response.rock[2]:.2f} vertical",
            }
        ),
    ]
    if valleys.is_map(response):
        caption = "The most amplified receiver, the deepest, and the one least like its 1D answer."
        blocks.append(Figure("transfer", caption, partial(valleys.spectra, response), (8.0, 3.4)))
    caption = "Each component's largest amplitude over all frequencies, for a unit incident wave."
    return [*blocks, Figure("components", caption, partial(valleys.components, response), (8, 3))]


def _observed(stations: pd.DataFrame, curves: pd.DataFrame, azimuth: float) -> list[Block]:
    shown = stations.station[:_MOST_PANELS]
    columns = min(len(shown), 2 if len(shown) == 4 else 3)
    draw = partial(valleys.comparison, curves[curves.station.isin(shown)], columns)
    return [
        Figure(
            "comparison",
            "The observed spectral ratio, with one standard deviation, beside the predictions.",
            draw,
            (8.0, 0.8 + 2.1 * -(-len(shown) // columns)),
        ),
        Table(
            stations[list(_TRANSECT)].rename(columns=_TRANSECT),
            formats={"x (m)": ",.0f", "Off the line (m)": ",.0f"},
        ),
        Text(
            f"The model's east runs along the transect, to azimuth {azimuth:.0f}°. The base is "
            "straight between stations and its two ends are assumed. The depths were fitted to "
            "these same curves, so the 1D peaks agree by construction: what the valley adds is "
            "the difference from 1D. An H/V ratio is not a transfer function, so compare "
            "frequencies and shapes before heights."
        ),
    ]


def _seismograms(motion: Synthetics) -> list[Block]:
    draw = partial(sections.section, motion)
    one_scale = sections.in_valley(motion)
    caption = "All traces are on one scale." if one_scale else "Each station has its own scale."
    blocks: list[Block] = [Figure("seismograms", caption, draw, (8.0, 6.4))]
    if np.unique(sections.places(motion)[0]).size > 2:
        caption = "The time from 5% to 95% of the squared motion, and the peak."
        blocks.append(Figure("duration", caption, partial(sections.along_profile, motion)))
    unit, peaks = sections.UNITS[motion.records[0].quantity], sections.peaks(motion)
    table = {
        "Station": [record.station for record in motion.records],
        "East (m)": motion.east,
        "North (m)": motion.north,
        **{f"Peak {name} ({unit})": peaks[:, i] for i, name in enumerate(COMPONENTS)},
        "Duration (s)": motion.duration,
    }
    formats = {"East (m)": ",.0f", "North (m)": ",.0f"}
    return [*blocks, Table(pd.DataFrame(table), formats=formats, max_rows=30)]


def _convergence(response: ValleyResponse, motion: Synthetics | None) -> list[Block]:
    checked = np.isfinite(response.error)
    if not checked.any():
        return [Text("Not checked. Run again with --convergence sample or all.")]
    text = (
        "Each frequency has its own mesh. Those below were solved again with other element sizes "
        "and another length of free surface; the change is a share of that frequency's peak."
    )
    if motion:
        text += f" The seismograms' spectra changed by at most {motion.error:.2%}."
    table = {
        "Frequency (Hz)": response.frequency[checked],
        "Unknowns": response.unknowns[checked],
        "Change (%)": 100 * response.error[checked],
    }
    return [Text(text), Table(pd.DataFrame(table), formats={"Change (%)": ".3f"})]


def layered_page(model: LayeredModel, source: PointSource, motion: Synthetics) -> Page:
    peaks = sections.peaks(motion).max(axis=1)
    strongest = motion.records[peaks.argmax()]
    answer = (
        f"A point source {source.depth_m / 1000:g} km deep, recorded at "
        f"{counted(len(motion.records), 'station')} up to {source.highest_frequency:.3g} Hz. The "
        f"largest {strongest.quantity} is {peaks.max():.3g} {sections.UNITS[strongest.quantity]}, "
        f"at station {strongest.station}."
    )
    crust: list[Block] = [
        Figure("model", "The layers.", partial(on_axis, model), (5.0, 3.6)),
        Table(model.to_frame(), formats=dict.fromkeys(model.to_frame(), ",.6g")),
    ]
    parts = [Section("Seismograms", _seismograms(motion)), Section("Model", crust)]
    return Page("Layered-crust synthetics", answer, parts, _NOTICE)
