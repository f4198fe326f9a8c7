"""Valleys and layered synthetics beside exact answers, other methods and the papers."""

import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))  # The experiments are the tests' own.

from basinwave.simulate import PointSource
from tests.simulate import helpers

Row = tuple[str, str, str]
FLAT, ROUGH = "shapiro1997_belt.toml", "shapiro1997_rough_belt.toml"


def rows(shared: Path) -> list[Row]:
    return [*_references(shared / "reference" / "valley"), *_exact(), *_papers(), *_layered()]


def _references(folder: Path) -> list[Row]:
    found = []
    for name in helpers.REFERENCES:
        table = helpers.solve(helpers.load(folder / f"{name}.toml")).to_frame()
        misfit = helpers.reference_misfit(table, folder / f"{name}.expected.csv")
        what = f"Valley: {name.replace('_', ' ')}"
        found.append((what, "cubic finite elements", f"within {misfit:.2%} of the peak"))
    return found


def _exact() -> list[Row]:
    return [
        (
            "Semicircular valley under SH waves",
            "exact series (Trifunac 1971)",
            f"within {helpers.semicircle_misfit(200, 0, 1.0, 30):.2%} of the peak",
        ),
        (
            "Clay with Vp/Vs of 15 on rock five times as fast, SV waves",
            "spectral finite elements",
            f"within {helpers.clay_misfit():.2%} of the peak",
        ),
        (
            "Reflected plus transmitted energy of a trapped oblique Rayleigh wave",
            "1",
            f"{helpers.energy_kept():.4f}",
        ),
    ]


def _papers() -> list[Row]:
    (flat, velocity), (rough, _) = helpers.late_packet(FLAT), helpers.late_packet(ROUGH)
    belts = [helpers.belt_amplification(name) for name in (FLAT, ROUGH)]
    waves = (f"{azimuth:.0f}° at {speed:,.0f} m/s" for azimuth, speed in helpers.barker_waves())
    return [
        (
            "Volcanic belt: horizontal amplification at 8–10 s",
            "about 1.7 (Shapiro et al. 1997)",
            "{:.2f} on a flat base, {:.2f} on a rough one".format(*belts),
        ),
        (
            "Volcanic belt: the late packet near 3 s",
            "an Airy phase that a rough base breaks up (Shapiro et al. 1997)",
            f"travels at {velocity:,.0f} m/s; the rough base leaves {rough / flat:.0%} of it",
        ),
        (
            "Three arrivals at an array in a valley",
            "from 300°, then slowly from the west, then from the east (Barker et al. 1996)",
            ", then ".join(waves),
        ),
    ]


def _layered() -> list[Row]:
    source = PointSource(
        depth_m=10_000, strike_deg=290, dip_deg=25, rake_deg=70, magnitude=6, rise_time_s=12
    )
    worst = max(helpers.group_velocity_misfit(wave) for wave in ("rayleigh", "love"))
    return [
        (
            "Layered synthetics, the worst of nine traces",
            "pyprop8",
            f"within {helpers.pyprop8_misfit(source):.2%} RMS",
        ),
        (
            "Group velocity measured on layered synthetics, 6–30 s",
            "the model's Rayleigh and Love modes",
            f"within {worst:.1%}",
        ),
    ]
