"""Surface waves against arbitrary-precision roots, CPS's picks and models that are known."""

from pathlib import Path

import numpy as np
import pandas as pd

import basinwave as bw

Row = tuple[str, str, str]
MODELS = ("clay_on_rock", "crust", "crustal_channel", "lake_bed")


def rows(shared: Path) -> list[Row]:
    tables, records = shared / "reference" / "dispersion", shared / "data" / "surface_waves"
    return [*_modes(tables), *_records(records), *_inversions(tables)]


def _modes(folder: Path) -> list[Row]:
    misses = []
    for name in MODELS:
        model = bw.read_model(folder / f"{name}.csv")
        expected = pd.read_csv(folder / f"{name}.expected.csv")
        for (wave, mode), part in expected.groupby(["wave", "mode"]):
            ours = bw.surface.dispersion(model, part["period_s"], wave=wave, mode=mode).to_frame()
            columns = ["phase_velocity_m_s", "group_velocity_m_s"]
            misses.extend(ours[columns].to_numpy() / part[columns].to_numpy() - 1)
    phase, group = 100 * np.abs(misses).max(axis=0)
    love = bw.surface.dispersion(bw.read_model(folder / "clay_on_rock.csv"), 0.2, wave="love")
    what = f"velocity of {len(misses)} modes and periods of four models, largest difference"
    return [
        (f"Phase {what}", "arbitrary-precision roots", f"{phase:.1g}%"),
        (f"Group {what}", "arbitrary-precision roots", f"{group:.1g}%"),
        ("Love waves at 5 Hz in 40 m of clay", "60.17 m/s", f"{love.phase_velocity[0]:.2f} m/s"),
    ]


def _records(folder: Path) -> list[Row]:
    def listed(velocities: np.ndarray) -> str:
        return ", ".join(f"{velocity:.0f}" for velocity in velocities) + " m/s"

    correlation = bw.read(folder / "siuc_blo" / "SIUCBHZBLOBHZ.WSTK")
    group = bw.surface.group_velocity(correlation, periods=[2, 3, 5, 8, 10, 15])
    korea = bw.read(folder / "korea_2001")
    pair = bw.surface.pair_phase_velocity(korea, ("KWJ", "SEO"), periods=[25, 30, 40, 50])
    return [
        (
            "Group velocity, SIUC–BLO at 2, 3, 5, 8, 10 and 15 s (Computer Programs in Seismology)",
            "2470, 2644, 2877, 3003, 3036, 3090 m/s",
            listed(group.velocity),
        ),
        (
            "Phase velocity, KWJ–SEO at 25, 30, 40 and 50 s (a plain cross-spectrum)",
            "3810, 3880, 3990, 4020 m/s",
            listed(pair.phase_velocity),
        ),
    ]


def _inversions(folder: Path) -> list[Row]:
    rock = bw.LayeredModel(
        thickness=[2000, 3000, 12000, 28000, 0],
        vp=[5200, 5200, 5900, 6600, 8000],
        vs=[3000, 3000, 3400, 3800, 4600],
        density=[2400, 2400, 2700, 2900, 3300],
    )
    soil = bw.read_model(Path(__file__).parents[1] / "examples" / "clay_start.csv")
    cases = [
        ("crust", "group", 13, rock, 15_000, "A slow crust from group velocities at 2–13 s"),
        ("clay_on_rock", "phase", 4, soil, 60, "Clay from phase velocities"),
    ]
    found = []
    for name, kind, longest, start, bottom, what in cases:
        true, column = bw.read_model(folder / f"{name}.csv"), f"{kind}_velocity_m_s"
        table = pd.read_csv(folder / f"{name}.expected.csv")
        curve = table.query(f"wave == 'rayleigh' and mode == 0 and period_s <= {longest}")
        noise = 1 + 0.03 * np.random.default_rng(0).standard_normal(len(curve))
        result = bw.surface.invert(
            curve[["period_s"]].assign(**{column: curve[column] * noise}), start
        )
        profile = result.to_frame().query(f"depth_m < {bottom}")
        vs = true.vs[np.searchsorted(true.tops, profile["depth_m"], "right") - 1]
        inside = ((profile["vs_p05_m_s"] <= vs) & (vs <= profile["vs_p95_m_s"])).mean()
        found.append(
            (
                f"{what} with 3% noise (synthetic): the top layer's vs",
                f"{true.vs[0]:.0f} m/s",
                f"{result.best.vs[0]:.0f} m/s; the 5–95% band holds the truth at {inside:.0%} of "
                f"depths to {bottom:,} m",
            )
        )
    return found
