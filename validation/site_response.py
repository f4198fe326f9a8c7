"""Site response against Pontrelli (2019), Geopsy, Nrattle and a logged borehole."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

import basinwave as bw

Row = tuple[str, str, str]
TRANSFER_MODELS = {"nrattle_1layer": "one layer", "nrattle_41layer": "41 layers"}


def rows(shared: Path) -> list[Row]:
    return [*_thesis(shared), *_noise(shared), *_transfer(shared), *_borehole(shared)]


def _thesis(shared: Path) -> Iterator[Row]:
    peaks, fits = (
        pd.read_csv(shared / "tables" / f"pontrelli2019_{name}.csv", index_col=0)
        for name in ("first_peak", "inversion")
    )
    shape = "{:.3f} Hz, {:.2f}, {:.2f} Hz, {:.2f}".format
    layer = "{:.1f} m, {:.2f}, {:.2f}, {}".format
    drifts = []
    for code in ("AE02", "AO24", "AP68", "AR14"):
        records = bw.read(shared / "data" / "racm" / code)
        ours = bw.site.characterise(bw.site.hvsr(records, preset="pontrelli2019")).to_frame()
        peak, fit = peaks.loc[code], fits.loc[code]
        yield (
            f"{code}, preset: f0, amplitude, bandwidth, σ at the peak (Pontrelli 2019)",
            shape(peak.fn_hz, peak.amplitude, peak.half_power_bandwidth_hz, peak.sigma_i),
            shape(*ours.loc[0, ["f0_hz", "a0", "hpb_hz", "sigma_peak"]]),
        )
        yield (
            f"{code}, preset: depth, σ_i, r, class",
            layer(fit.depth_m, fit.sigma_i, fit.pearson_r, fit["class"]),
            layer(*ours.loc[0, ["depth_m", "sigma_i", "r", "site_class"]]),
        )
        drifts.append((code, bw.site.characterise(bw.site.hvsr(records)).drift.with_date))
    recomputed = {
        "AE02": "-5.9 (-7.2, -4.6)",
        "AO24": "-1.0 (-2.7, 0.5)",
        "AR14": "-6.9 (-8.5, -5.3)",
    }
    for code, trend in drifts:
        if code in recomputed:
            what = f"{code}: drift in % a decade, with its 95% interval (a separate computation)"
            yield what, recomputed[code], f"{trend.slope:.1f} ({trend.low:.1f}, {trend.high:.1f})"


def _noise(shared: Path) -> Iterator[Row]:
    records = bw.read(shared / "data" / "noise" / "UT.STN11.A2_C50.miniseed")
    site = bw.site.characterise(bw.site.noise_hvsr(records))
    ours = f"{site.f0:.4f} Hz, {site.a0:.3f}"
    yield "H/V of noise at UT.STN11: f0, amplitude (Geopsy)", "0.7076 Hz, 4.337", ours


def _transfer(shared: Path) -> Iterator[Row]:
    folder = shared / "reference" / "transfer"
    for name, words in TRANSFER_MODELS.items():
        expected = pd.read_csv(folder / f"{name}.expected.csv")
        model = bw.read_model(folder / f"{name}.csv")
        ours = np.abs(bw.site.transfer_function(model, expected.frequency_hz))
        worst = np.abs(ours / expected.amplitude - 1).max()
        what = f"Transfer function, {words} (Nrattle, whose damping is a complex velocity)"
        yield what, f"{len(expected)} frequencies", f"within {worst:.2%}"


def _borehole(shared: Path) -> Iterator[Row]:
    folder = shared / "data" / "kiknet"
    records = bw.read(folder / "FKSH11")
    above, below = ([r for r in records if r.borehole == down] for down in (False, True))
    site = bw.site.characterise(
        bw.site.spectral_ratio(above, below),
        profile=bw.read_model(folder / "FKSH11_profile.csv"),
        sensor_depth=118,
    )
    yield (
        "FKSH11, surface over borehole: f0, σ_i, r (a separate computation)",
        "1.38 Hz, 0.16, 0.36",
        f"{site.f0:.2f} Hz, {site.taxonomy.sigma_i:.3f}, {site.taxonomy.r:.2f}",
    )
    peaks = ", ".join(f"{peak:.2f}" for peak in site.profile_peaks)
    yield (
        "FKSH11, the logged profile's peaks (the same)",
        "1.18, 2.57, 5.09, 6.02 Hz",
        f"{peaks} Hz",
    )
