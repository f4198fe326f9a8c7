"""The steps of ``basinwave site``, which ``demo`` shares."""

import json
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Annotated, Any, Self

import numpy as np
import pandas as pd
from pydantic import Field, model_validator

from .._core.errors import InputError
from .._core.names import counted, slug
from ..earth import LayeredModel, read_model
from ..site import SiteSettings, tables
from ..site.curve import Kind
from ..site.network import Request, Station, analyse
from ..site.noise import noise_spectra
from ..site.spectra import earthquake_spectra
from .run import Run

_ROWS_PRINTED = 12


class SiteOptions(SiteSettings):
    """The analysis's settings, and what only the command has."""

    noise: bool = False
    reference: str | None = None
    borehole: bool = False
    sensor_depth_m: Annotated[float, Field(gt=0)] | None = None
    profile: Path | None = None
    transect: tuple[str, ...] | None = None

    @model_validator(mode="after")
    def _check_ratio(self) -> Self:
        if self.noise + self.borehole + (self.reference is not None) > 1:
            raise ValueError("--noise, --reference and --borehole are three ratios. Choose one.")
        if self.sensor_depth_m and not self.borehole:
            raise ValueError("--sensor-depth is for a borehole ratio. Add --borehole.")
        if self.transect is not None and len(self.transect) < 2:
            raise ValueError("--transect needs two or more stations, such as CO47,SI53,PE10.")
        return self

    @property
    def kind(self) -> Kind:
        if self.reference is not None:
            return "reference"
        return "noise" if self.noise else "borehole" if self.borehole else "hv"


def materials(soil: Sequence[float] | None, bedrock: Sequence[float] | None) -> dict[str, Any]:
    """The settings that --soil and --bedrock stand for."""
    if soil and len(soil) > 2:
        raise InputError("--soil takes a velocity and at most a density, such as --soil 70,1100.")
    return {
        f"{name}_{unit}": value
        for name, values in (("soil", soil), ("bedrock", bedrock))
        for unit, value in zip(("vs_m_s", "density_kg_m3"), values or (), strict=False)
    }


def read_profile(run: Run, file: Path) -> LayeredModel:
    """A model for SH waves: it needs densities, and should have damping."""
    model = read_model(file)
    if model.density is None:
        raise InputError(f"{file}: a transfer function needs densities. Add density_kg_m3.")
    if not model.damping.any():
        run.warn("the model has no damping, so its peaks are higher than real soil's.", str(file))
    return model


def run_site(run: Run, paths: list[Path] | None, options: SiteOptions, notice: str = "") -> None:
    """Records to curves, curves to results, results to tables and the report."""
    settings = SiteSettings(**{name: getattr(options, name) for name in SiteSettings.model_fields})
    request = Request(
        kind=options.kind,
        settings=settings,
        reference=options.reference or "",
        profile=read_profile(run, options.profile) if options.profile else None,
        sensor_depth=options.sensor_depth_m,
    )
    work = partial(earthquake_spectra, settings=settings, over_vertical=options.kind == "hv")
    if options.noise:
        work = partial(noise_spectra, settings=settings)
    spectra = (replace(one, label=path) for path, one in run.each_record(paths, work))
    stations, doubts = analyse(spectra, request, mapper=run.mapper("Stations", cache=True))
    for path, reason in doubts.skipped:
        run.skip(path, reason)
    for about, warning in doubts.warnings:
        run.warn(warning, about)
    if not stations:
        raise run.nothing_left()
    if options.profile and len(stations) > 1:
        run.warn(f"all {len(stations)} stations are compared with the one profile.")

    table = tables.stations_table(stations)
    transect = tables.transect_table(table, options.transect) if options.transect else None
    _write(run, stations, table, transect)
    _summarise(run, table)
    if run.wants_report:
        from ..report.site.page import site_page

        run.report(site_page(stations, table, transect, request, notice))


def _write(
    run: Run, stations: list[Station], table: pd.DataFrame, transect: pd.DataFrame | None
) -> None:
    run.table("stations.csv", table)
    run.table("curves.csv", tables.curves_table(stations))
    run.table("peaks.csv", tables.peaks_table(stations))
    run.table("records.csv", tables.records_table(stations))
    run.file("stations.geojson").write_text(json.dumps(tables.geojson(table)), encoding="utf-8")
    if stations[0].response.curve.kind == "noise":
        run.table("sesame.csv", tables.sesame_table(stations))
    if transect is not None:
        run.table("transect.csv", transect)
    for station in stations:
        if (fit := station.response.fit) and fit.model:
            run.table(f"models/{slug(station.code)}.csv", fit.model.to_frame())


def _summarise(run: Run, table: pd.DataFrame) -> None:
    run.say(f"{counted(len(table), 'station')}, {counted(table.n_records.sum(), 'record')}.")
    for row in table.head(_ROWS_PRINTED).itertuples():
        parts = [row.notes.split("; ")[0]]
        if np.isfinite(row.f0_hz):
            parts = [f"f0 {row.f0_hz:#.3g} Hz", f"amplitude {row.a0:.1f}"]
        parts += [f"depth {row.depth_m:.1f} m"] if np.isfinite(row.depth_m) else []
        parts += [f"class {row.site_class}"] if row.site_class else []
        run.say(f"  {row.station}: {', '.join(parts)}")
    if len(table) > _ROWS_PRINTED:
        run.say(f"  and {len(table) - _ROWS_PRINTED} more in {run.out / 'stations.csv'}")
