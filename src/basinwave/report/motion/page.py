"""The report of the motion command."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.collections import LineCollection
from matplotlib.colors import Normalize

from ..._core.names import slug
from ..._core.types import GRAVITY, Floats
from ...motion import CrossCorrelation, PeakRatios
from ...motion.summary import MotionSettings, Summary
from ..page import Block, Figure, Page, Section, Table, Text
from ..style import BLACK, GREY, VERMILION, log_axis, plain
from . import sheet
from .results import draw_correlation, draw_ratios, plot_spectrum, spectrum_axes

_SPECTRA_DRAWN = 300
_NAMED = 6


def motion_page(
    answer: Sequence[str],
    table: pd.DataFrame,
    strongest: Sequence[tuple[int, Summary]],
    settings: MotionSettings,
    ratios: PeakRatios | None,
    correlations: Mapping[str, CrossCorrelation],
) -> Page:
    """``table`` has a row a record; ``strongest`` are the numbered records that get a section."""
    alone = len(table) == 1
    own = [_record(n, summary, table.iloc[n - 1], settings, alone) for n, summary in strongest]
    sections = [] if alone else _overview(table, [n for n, _ in strongest], settings)
    if ratios:
        sections.append(_ratios(ratios, answer[1 : len(answer) - len(correlations)]))
    if correlations:
        caption = "Normalised cross-correlation of acceleration. Lags count from the first samples."
        figure = Figure(
            "correlation", caption, partial(_correlations, dict(correlations)), (9, 3.2)
        )
        sections.append(Section("Correlation", [figure, *map(Text, answer[-len(correlations) :])]))
    raw = "The samples are used as they are, with no baseline correction or filter."
    opening = " ".join(answer[: len(answer) - len(correlations)][:4])
    return Page("Strong motion", opening, sections + own, notice=raw if settings.raw else "")


def _overview(table: pd.DataFrame, shown: list[int], settings: MotionSettings) -> list[Section]:
    ranked = table.sort_values("pga", ascending=False, kind="stable")
    believed = ~ranked["flags"].str.contains("implausible")
    drawn = ranked[believed] if believed.any() else ranked
    periods = np.array([name for name in table if not isinstance(name, str)])
    names = ranked["record"].astype(str) + " " + ranked["station"]
    caption = (
        "Each record's horizontal spectrum (RotD50 where it has two horizontals), up to its "
        "longest usable period."
    )
    if len(table) > _SPECTRA_DRAWN:
        caption += f" Grey lines are an even sample of {_SPECTRA_DRAWN} or fewer."
    if len(drawn) < len(ranked):
        caption += " Records flagged implausible are not drawn."
    spectra = drawn[periods.tolist()].to_numpy()
    rows = {number: row for row, number in enumerate(drawn["record"])}
    labels = {rows[n]: names[n - 1] for n in shown[:_NAMED] if n in rows}
    blocks: list[Block] = []
    if (spectra[:, periods > 0] > 0).any():
        draw = partial(_spectra, periods, spectra, labels, settings.damping)
        blocks.append(Figure("spectra", caption, draw, (8, 4.6)))
    placed = drawn[(drawn["distance_km"] > 0) & drawn["magnitude"].notna() & (drawn["pga"] > 0)]
    if len(placed) > 2:
        points = placed[["distance_km", "magnitude", "pga", "pgv"]].to_numpy().T
        caption = "The larger horizontal's peaks against epicentral distance."
        blocks.append(Figure("peaks", caption, partial(_peaks, points), (9, 3.8)))
    listing = pd.DataFrame(
        {
            "Record": names,
            "PGA (cm/s²)": 100 * ranked["pga"],
            "PGV (cm/s)": 100 * ranked["pgv"],
            "PGD (cm)": 100 * ranked["pgd"],
            "Flags": ranked["flags"],
            "Earthquake": ranked["event"],
            "Magnitude": ranked["magnitude"],
            "Distance (km)": ranked["distance_km"],
        }
    )
    links = {names[number - 1]: f"record-{number}" for number in shown}
    caption = "The larger horizontal, strongest first. measures.csv has every component."
    return [
        Section("Spectra", blocks),
        Section("Records", [Table(_filled(listing), caption, links)]),
    ]


def _ratios(ratios: PeakRatios, lines: Sequence[str]) -> Section:
    caption = (
        "Dots are station-earthquake pairs and bars their zone's mean. Spectral ratios are each "
        "zone's median, within one standard deviation."
    )
    figure = Figure("ratios", caption, partial(_ratio_panels, ratios), (9, 3.8))
    return Section("Ratios", [figure, *map(Text, lines)])


def _record(
    number: int, summary: Summary, row: pd.Series, settings: MotionSettings, alone: bool
) -> Section:
    measures, labels = summary.sheet.measures, summary.sheet.labels
    name, components = f"{number}-{slug(row['station'])}", measures.component
    frame = pd.DataFrame(
        {
            "Component": components,
            "PGA (cm/s²)": 100 * measures.pga,
            "PGV (cm/s)": 100 * measures.pgv,
            "PGD (cm)": 100 * measures.pgd,
            "Arias (m/s)": measures.arias,
            "CAV (m/s)": measures.cav,
            "D5–95 (s)": measures.d5_95,
            "Bracketed (s)": measures.bracketed,
            "High-pass (Hz)": [label.highpass for label in labels],
            "Usable to (s)": [label.longest_period for label in labels],
            "Flags": [" ".join(label.flags) for label in labels],
        }
    )
    details = (
        "Response spectra (dotted beyond the longest usable period), smoothed Fourier spectra, "
        "Husid curves and, with two horizontals, the ground's path in plan around its peak."
    )
    periods, height = np.array(settings.periods_s), 0.9 + 1.2 * len(summary.fourier)
    traces = partial(sheet.waveforms, summary.preview, components)
    light = replace(summary, motion=None, oscillators=())
    blocks: list[Block] = [
        Figure(
            f"{name}-spectra",
            details,
            partial(sheet.details, light, periods, settings.damping),
            (9, 6.4),
        ),
        Table(_filled(frame), row["path"]),
        Figure(f"{name}-waveforms", "Numbers are each trace's peak.", traces, (10, height)),
    ]
    if summary.oscillators:
        draw = partial(sheet.oscillators, summary.oscillators, components, summary.preview.end)
        blocks.append(Figure(f"{name}-oscillator", "The oscillator's motion.", draw, (9, 3.2)))
    title = ", ".join(filter(None, (row["station"], row["event"])))
    title = title if alone else f"Record {number}: {title}"
    return Section(title, blocks, anchor=f"record-{number}", listed=alone)


def _filled(frame: pd.DataFrame) -> pd.DataFrame:
    """Without the columns that are empty throughout."""
    return frame.loc[:, (frame.notna() & (frame != "")).any()]


def _spectra(
    periods: Floats, spectra: Floats, labels: dict[int, str], damping: float, figure: Any
) -> None:
    ax = figure.add_subplot()
    order = np.argsort(periods)[np.sort(periods) > 0]
    many = len(spectra) > _NAMED
    if many:
        sample = spectra[:: -(-len(spectra) // _SPECTRA_DRAWN), order] / GRAVITY
        lines = [np.column_stack([periods[order], psa]) for psa in sample]
        ax.add_collection(LineCollection(lines, colors=GREY, linewidths=0.5, alpha=0.5))
        for row, name in list(labels.items())[:1]:
            plot_spectrum(ax, periods, spectra[row], color=VERMILION, label=plain(f"Record {name}"))
        enough = np.isfinite(spectra).mean(axis=0) >= 0.9
        median = pd.DataFrame(spectra).median().where(enough).to_numpy()
        plot_spectrum(ax, periods, median, color=BLACK, label="Median")
        ax.set_yscale("log")
        log_axis(ax, "y")
    else:
        for row, name in labels.items():
            plot_spectrum(ax, periods, spectra[row], label=plain(f"Record {name}"))
        ax.set_ylim(bottom=0)
    spectrum_axes(ax, damping)
    ax.legend()


def _peaks(points: Floats, figure: Any) -> None:
    distance, magnitude, *peaks = points
    axes = figure.subplots(1, 2)
    scale = Normalize()  # Shared, as the colour bar widens it when there is one magnitude.
    for ax, peak, label in zip(axes, peaks, ("PGA (cm/s²)", "PGV (cm/s)"), strict=True):
        size = 18 if peak.size < 500 else 6
        dots = ax.scatter(distance, 100 * peak, c=magnitude, norm=scale, s=size)
        ax.set(xscale="log", yscale="log", xlabel="Distance (km)", ylabel=label)
        log_axis(ax, "x")
        log_axis(ax, "y")
        ax.grid(True)
    figure.colorbar(dots, ax=axes, label="Magnitude")


def _ratio_panels(ratios: PeakRatios, figure: Any) -> None:
    spectral = any(
        not isinstance(name, str) and name > 0 for name in ratios.ratios.dropna(axis=1, how="all")
    )
    measures = ["pga", "pgv", "psa"][: 2 + spectral]
    axes = figure.subplots(1, len(measures), width_ratios=[1, 1, 2.5][: len(measures)])
    for ax, measure in zip(axes, measures, strict=True):
        draw_ratios(ratios, ax, measure=measure)


def _correlations(correlations: dict[str, CrossCorrelation], figure: Any) -> None:
    axes = figure.subplots(1, len(correlations), sharey=True, squeeze=False)[0]
    for ax, (name, correlation) in zip(axes, correlations.items(), strict=True):
        draw_correlation(correlation, ax)
        ax.set_title(plain(name))
        ax.label_outer()
