"""The reports of the ``dispersion`` commands."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ..._core.names import counted, slug
from ...surface import (
    Amplification,
    Dispersion,
    GroupVelocity,
    Inversion,
    MergedCurves,
    PairVelocity,
    Sensitivity,
)
from ...surface.traces import Trace
from ..page import Block, Figure, Page, Section, Table, Text, on_axis
from . import curves, diagrams, profiles

_IMAGES_SHOWN, _SECTIONS_SHOWN = 40, 6
_HEADINGS = {
    "station": "Station",
    "event": "Earthquake",
    "component": "Component",
    "wave": "Wave",
    "mode": "Mode",
    "period_s": "Period (s)",
    "instantaneous_period_s": "Instantaneous (s)",
    "phase_velocity_m_s": "Phase (m/s)",
    "phase_velocity_error_m_s": "± phase",
    "group_velocity_m_s": "Group (m/s)",
    "group_velocity_error_m_s": "± group",
    "ellipticity": "Ellipticity",
    "coherence": "Coherence",
    "near": "Nearer station",
    "separation_m": "Separation (m)",
    "angle_deg": "Out of line (°)",
    "offset_m": "Beyond the reference (m)",
    "amplification": "Amplification",
    "sigma_ln": "σ ln",
    "layer": "Layer",
    "parameter": "Parameter",
    "quantity": "Quantity",
    "start": "Start",
    "best": "Best",
    "p05": "5%",
    "p50": "Median",
    "p95": "95%",
    "r_hat": "R̂",
    "effective_samples": "Effective samples",
    "flag": "Doubt",
}
_WORDS = {
    "vs_m_s": "Vs (m/s)",
    "thickness_m": "Thickness (m)",
    "vs30_m_s": "Vs30 (m/s)",
    "site_period_s": "Site period, 4H/V (s)",
    "resonance_period_s": "Resonance period (s)",
    "half_space_depth_m": "Depth to the half-space (m)",
}
_FORMATS = {"Phase (m/s)": ",.1f", "Group (m/s)": ",.1f", "Period (s)": ".4g", "R̂": ".3f"}
_OPEN = "Open circles are flagged, and an inversion leaves them out."


def _table(frame: pd.DataFrame, caption: str = "") -> Table:
    """The columns that say something, under headings in words."""
    shown = [c for c in _HEADINGS if c in frame and (frame[c].notna() & (frame[c] != "")).any()]
    frame = frame[shown].replace({"parameter": _WORDS, "quantity": _WORDS})
    return Table(frame.rename(columns=_HEADINGS), caption, formats=_FORMATS)


def _sections(
    traces: Sequence[tuple[str, Trace]], velocity: float, *, true_scale: bool = False
) -> list[Section]:
    """A record section for each earthquake, or one for all if each has a single trace."""
    groups: dict[str, list[Trace]] = {}
    for event, trace in traces:
        if trace.data.size > 1 and trace.data.any():
            groups.setdefault(event, []).append(trace)
    if len(groups) > 1 and all(len(group) == 1 for group in groups.values()):
        groups = {"all the records": [group[0] for group in groups.values()]}
    scale = (
        "on one scale after correcting for spreading" if true_scale else "each scaled to its peak"
    )
    blocks = [
        Figure(
            f"section-{i + 1}",
            f"{group[0].component.title()} motion of {event} in the band measured, {scale}.",
            partial(diagrams.section_figure, group, velocity, true_scale),
            size=(8.0, min(2.4 + 0.3 * len(group), 8.0)),
        )
        for i, (event, group) in enumerate(list(groups.items())[:_SECTIONS_SHOWN])
    ]
    return [Section("Record section", blocks)] if blocks else []


def _reducing(given: float | None, picked: Sequence[np.ndarray]) -> float:
    """Shapiro et al.'s 3.5 km/s for the crust, and the fastest pick's for sediments."""
    fastest = float(np.nan_to_num(np.concatenate(picked)).max())
    return given or (float(f"{fastest:.2g}") if 0 < fastest < 2000 else 3500.0)


def _images(results: Sequence[tuple[GroupVelocity, str]]) -> Section:
    blocks: list[Block] = [
        Figure(
            f"frequency-time-{i + 1}-{slug(result.station)}",
            f"{result.station}{event and ', ' + event}: envelopes scaled at each period, with the "
            f"picks and their errors. {_OPEN}",
            partial(on_axis, result),
        )
        for i, (result, event) in enumerate(results[:_IMAGES_SHOWN])
    ]
    if len(results) > _IMAGES_SHOWN:
        blocks.append(Text(f"{counted(len(results) - _IMAGES_SHOWN, 'more curve')} not drawn."))
    return Section("Frequency-time", blocks)


def group_page(
    lines: Sequence[str],
    measured: Sequence[tuple[GroupVelocity, str]],
    traces: Sequence[tuple[str, Trace]],
    reduce: float | None,
) -> Page:
    results, answer = [result for result, _ in measured], " ".join(lines)
    sections = [_images(measured)]
    if len(results) > 1:
        figure = Figure(
            "group-velocity",
            f"Group velocity in its error band. {_OPEN}",
            partial(curves.group_figure, results),
        )
        sections.insert(0, Section("Curves", [figure]))
    if len(results) > 3:
        good = sum("" in result.flag for result in results)
        answer = f"{good} of {len(results)} curves have good periods. {lines[0]}"
    sections += _sections(traces, _reducing(reduce, [result.velocity for result in results]))
    frame = pd.concat([result.to_frame() for result in results]).drop(columns=["wave", "mode"])
    return Page("Group velocity", answer, [*sections, Section("Picks", [_table(frame)])])


def pair_page(
    answer: str,
    result: PairVelocity,
    singles: Sequence[GroupVelocity],
    traces: Sequence[tuple[str, Trace]],
    reduce: float | None,
) -> Page:
    figure = Figure(
        "two-station", f"Velocities in their error bands. {_OPEN}", partial(on_axis, result)
    )
    frame = result.to_frame().drop(columns=["wave", "mode", "station"])
    sections = [
        Section("Curves", [figure, _table(frame)]),
        Section("Earthquakes", [_table(result.events)]),
        _images([(single, "") for single in singles]),
        *_sections(traces, _reducing(reduce, [result.group_velocity])),
    ]
    return Page(f"Dispersion between {result.station}", answer, sections)


def amplification_page(
    answer: str, result: Amplification, traces: Sequence[tuple[str, Trace]], reduce: float | None
) -> Page:
    caption = "Geometric means over earthquakes; bars are one standard deviation between them."
    blocks: list[Block] = [
        Figure("amplification", caption, partial(on_axis, result)),
        _table(result.to_frame()),
    ]
    sections = _sections(traces, reduce or 3500.0, true_scale=True)
    return Page("Regional amplification", answer, [Section("Profile", blocks), *sections])


def model_page(answer: str, modes: Sequence[Dispersion], kernels: Sequence[Sensitivity]) -> Page:
    caption = "The model, and its modes. Mode n is the (n + 1)th slowest at each period."
    blocks: list[Block] = [Figure("dispersion", caption, partial(curves.model_figure, modes[:7]))]
    if any(np.isfinite(mode.ellipticity).any() for mode in modes):
        caption = "Ellipticity of the surface motion."
        blocks.append(Figure("ellipticity", caption, partial(curves.ellipticity_figure, modes[:3])))
    blocks += [
        Figure(
            f"kernels-{kernel.dispersion.mode}",
            f"How mode {kernel.dispersion.mode} depends on vs. The half-space's share is spread "
            "over the depth shown.",
            partial(on_axis, kernel),
        )
        for kernel in kernels
        if kernel.parameter == "vs" and kernel.dispersion.mode < 3
    ]
    frame = pd.concat([mode.to_frame() for mode in modes]).drop(columns="wave")
    sections = [Section("Curves", blocks), Section("Values", [_table(frame)])]
    return Page(f"{modes[0].wave.title()} modes", answer, sections)


def merged_page(answer: str, merged: MergedCurves) -> Page:
    caption = "Each band holds all the curves that cover a period, with their errors."
    figure = Figure("merged", caption, partial(on_axis, merged))
    table = _table(merged.to_frame().drop(columns="station"))
    return Page("Merged dispersion", answer, [Section("Band", [figure, table])])


def _inversion_figure(result: Inversion, figure: Any) -> None:
    left, right = figure.subplots(1, 2)
    profiles.draw_inversion(result, left)
    curves.fit_figure(result.fit, right)


def inversion_page(lines: Sequence[str], result: Inversion) -> Page:
    caption = (
        "Left: profiles that the data allow; grey lines are members of the ensemble. Right: the "
        "data, the best model's curves, and the ensemble's 5–95% range."
    )
    figure = Figure("profile", caption, partial(_inversion_figure, result), size=(8.0, 5.0))
    sections = [
        Section("Profile", [figure, Text(lines[-1]), _table(result.summary_frame())]),
        Section("Layers", [_table(result.parameters.sort_values("layer", kind="stable"))]),
    ]
    notice = "The chains have not converged: do not rely on the bounds." * (
        result.converged is False
    )
    return Page("Velocity profile", " ".join(lines[:-1]), sections, notice)
