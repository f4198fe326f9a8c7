"""Array methods beside the papers' tests and the published answers for real arrays."""

from datetime import timedelta
from pathlib import Path

import numpy as np
import pandas as pd

import basinwave as bw
from basinwave.simulate.layouts import JARDIN, roulle_test, station_table
from basinwave.simulate.synthetics import START

METHODS = ("delays", "fk", "capon", "music")
STATIONS = station_table(JARDIN)
Row = tuple[str, str, str]


def rows(shared: Path) -> list[Row]:
    return [*_barker(shared), _coverage(), *_roulle(), *_real(shared), _wghs(shared)]


def _turn(azimuth: np.ndarray, truth: float) -> np.ndarray:
    return np.abs((azimuth - truth + 180) % 360 - 180)


def _strong(scan: bw.array.Scan, share: float = 0.3) -> pd.DataFrame:
    waves = scan.to_frame()
    return waves[(waves["rank"] == 1) & (waves["power"] > share * waves["power"].max())]


def _barker(shared: Path) -> list[Row]:
    table = pd.read_csv(shared / "tables/barker1996_synthetic_time_shifts.csv")
    shifts = dict(zip(table["station"].astype(str), table["imposed_shift_s"], strict=True))
    worst_clock = worst_turn = 0.0
    for azimuth in (40, 130, 190, 305):
        pulse = bw.simulate.Pulse(frequency=0.6, velocity=8000, back_azimuth=azimuth, decay=1)
        records = bw.simulate.pulse_records(STATIONS, [pulse], clocks=shifts, noise_level=0.01)
        span = {"start": START + timedelta(seconds=8), "end": START + timedelta(seconds=18)}
        clocks = bw.array.clocks(
            records, STATIONS, **span, back_azimuth=azimuth, velocity=8000, reference="2"
        )
        missed = clocks.error - (table["imposed_shift_s"] - shifts["2"])
        worst_clock = max(worst_clock, missed.abs().max())
        for method in METHODS:
            options = {"method": method, "band": (0.4, 0.8), "clocks": clocks.to_dict()}
            waves = _strong(bw.array.scan(records, STATIONS, **options))
            worst_turn = max(worst_turn, _turn(waves["back_azimuth_deg"], azimuth).max())
    arrival = pd.DataFrame({"time": [START + timedelta(seconds=110)], "back_azimuth_deg": 345})
    source = {"distance": 235e3, "back_azimuth": 10, "source_velocity": 3000}
    place = bw.array.scatterers(arrival, origin_time=START, array_velocity=1500, **source)
    legs = place.to_frame().iloc[0]
    return [
        (
            "Seven clock shifts on the Jardin layout, worst error (Barker et al. 1996; "
            "synthetic, 1% noise)",
            "0.011 s",
            f"{worst_clock:.4f} s",
        ),
        (
            "Then the direction of an 8 km/s wave, worst of four methods and quadrants",
            "1° to 2°",
            f"{worst_turn:.1f}°",
        ),
        (
            "San Luis Potosí scatterer: from the array, and from the source (Barker et al. 1996)",
            "85 and 162 km; his equation at exactly 110 s gives 83.3 and 163.3",
            f"{legs['array_leg_m'] / 1000:.1f} and {legs['source_leg_m'] / 1000:.1f} km",
        ),
    ]


def _coverage() -> Row:
    random = np.random.default_rng(0)
    pulses = [
        bw.simulate.Pulse(
            frequency=random.uniform(1, 2), velocity=1500, back_azimuth=250, onset=onset, decay=1
        )
        for onset in np.arange(0, 600, 2.0)
    ]
    records = bw.simulate.pulse_records(STATIONS, pulses, noise_level=0.4, duration=600)
    shares = []
    for method in METHODS:
        options = {"method": method, "band": (1, 2), "step": 2, "min_velocity": 600, "grid": 41}
        waves = _strong(bw.array.scan(records, STATIONS, **options), 0)
        direction = _turn(waves["back_azimuth_deg"], 250) < waves["back_azimuth_error_deg"]
        speed = (waves["velocity_m_s"] - 1500).abs() < waves["velocity_error_m_s"]
        shares.append(f"{method} {direction.mean():.0%}, {speed.mean():.0%}")
    title = "Windows in which one sigma covers the true direction, and velocity (synthetic)"
    return title, "68%", "; ".join(shares)


def _roulle() -> list[Row]:
    def answers(test: int, signal: int, noise: float = 0, **options: object) -> str:
        pulses = roulle_test(test)
        records = bw.simulate.pulse_records(STATIONS, pulses, noise_level=noise)
        start = START + timedelta(seconds=pulses[signal].onset - 10)
        found = []
        for method in METHODS:
            span = {"start": start, "end": start + timedelta(seconds=70)}
            waves = _strong(bw.array.scan(records, STATIONS, method=method, **span, **options))
            azimuth, velocity = waves[["back_azimuth_deg", "velocity_m_s"]].median()
            flag = ", flagged as aliased" if waves["aliased"].all() else ""
            found.append(f"{method} {azimuth:.1f}°, {velocity:.0f} m/s{flag}")
        return "; ".join(found)

    name = "Roullé & Chávez-García (2005) on the Jardin layout, test"
    octave, long = {"band": (0.2, 0.4)}, {"window": 48}
    first, second = "200°, 1000 m/s", "250°, 2000 m/s"
    return [
        (f"{name} 1, first pulse", first, answers(1, 0, **octave)),
        (f"{name} 1, second pulse", second, answers(1, 1, **octave)),
        (f"{name} 1, first pulse, 25% noise", first, answers(1, 0, 0.25, **octave)),
        (
            f"{name} 1, second pulse, 25% noise",
            f"{second}; this noise alone allows ±6% in velocity, one sigma",
            answers(1, 1, 0.25, **octave),
        ),
        (
            f"{name} 2, first pulse, searched to 40 m/s",
            "200°, 50 m/s",
            answers(2, 0, band=(0.8, 1.2), window=12, min_velocity=40),
        ),
        (f"{name} 2, first pulse, default search", "an alias", answers(2, 0, band=(0.8, 1.6))),
        (f"{name} 4, at 0.25 Hz", first, answers(4, 0, band=(0.22, 0.27), **long)),
        (f"{name} 4, at 0.33 Hz", second, answers(4, 1, band=(0.31, 0.36), **long)),
    ]


def _real(shared: Path) -> list[Row]:
    cases = [
        (
            "Yellowknife, Okhotsk 2012",
            "great circle 305.6°; ObsPy 307.1°, 0.0614 s/km",
            ("yellowknife", "2012-08-14T03:07:46", 12, (0.5, 2)),
        ),
        (
            "AGFA demolition",
            "ObsPy 278.0°, 2.36 s/km",
            ("agfa", "2008-02-17T11:05:24.75", 1, (1, 8)),
        ),
    ]
    found = []
    for title, reference, (name, start, window, band) in cases:
        folder = shared / "data/arrays" / name
        records = bw.read(list(folder.glob("*.mseed")))
        stations = bw.read_stations(folder / "stations.csv")
        span = {"start": start, "end": pd.Timestamp(start) + timedelta(seconds=window)}
        answers = []
        for method in METHODS:
            scan = bw.array.scan(records, stations, method=method, band=band, window=window, **span)
            wave = scan.to_frame().iloc[0]
            answers.append(
                f"{method} {wave['back_azimuth_deg']:.1f}°, {wave['slowness_s_km']:.3g} s/km"
            )
        found.append((f"{title}: back azimuth and slowness", reference, "; ".join(answers)))
    return found


def _wghs(shared: Path) -> Row:
    folder = shared / "data/arrays/wghs"
    frequency, slowness, _ = np.loadtxt(folder / "nz_wghs_rayleigh_0.txt")[[6, 8, 10, 13]].T
    records = bw.read(list(folder.glob("*.miniseed")))
    curve = bw.array.dispersion(
        records, bw.read_stations(folder / "stations.csv"), frequencies=frequency
    )
    return (
        "WGHS noise: Rayleigh phase velocity at 4.14, 5.11, 6.86 and 10.32 Hz (the curve "
        "published with swprocess)",
        ", ".join(f"{1 / value:.0f}" for value in slowness) + " m/s",
        ", ".join(f"{value:.0f}" for value in curve.phase_velocity) + " m/s",
    )
