"""Two-station velocities, and the merging of curves."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import basinwave as bw
from basinwave import InputError
from basinwave.surface import dispersion, merge, pair_group_velocity, pair_phase_velocity
from tests.surface.synthetic import CLAY, CRUST, crustal, record, wave_train

PERIODS = [5, 6, 8, 10, 12, 15, 20, 25, 30]
TRUE = dispersion(CRUST, PERIODS)


def pair(near, far, **options):
    return [crustal(near, **options), crustal(far, station="B", **options)]


def test_the_korean_pair(shared):
    records = bw.read(shared / "data" / "surface_waves" / "korea_2001")
    result = pair_phase_velocity(records, ("SEO", "KWJ"), periods=np.arange(25, 51))
    assert set(result.flag) == {""}
    assert ((result.phase_velocity > 3600) & (result.phase_velocity < 4200)).all()
    plain = [3810, 3880, 3990, 4020]
    np.testing.assert_allclose(result.phase_velocity[[0, 5, 15, 25]], plain, rtol=0.015)


@pytest.mark.parametrize("names", [("KWJ", "TEJ"), ("KAN", "PUS"), ("SEO", "SOG"), ("CHU", "TJN")])
def test_other_korean_pairs_are_on_the_same_cycle(shared, names):
    records = bw.read(shared / "data" / "surface_waves" / "korea_2001")
    result = pair_phase_velocity(records, names, periods=[25, 30, 40])
    assert ((result.phase_velocity > 3600) & (result.phase_velocity < 4200)).all()


@pytest.mark.parametrize(("near", "far"), [(300e3, 400e3), (300e3, 900e3), (1000e3, 1300e3)])
def test_a_noisy_synthetic_gives_back_its_velocities(near, far):
    result = pair_phase_velocity(pair(near, far, noise=0.02), ("A", "B"), periods=PERIODS)
    assert set(result.flag) == {""}
    np.testing.assert_allclose(result.phase_velocity, TRUE.phase_velocity, rtol=0.01)
    np.testing.assert_allclose(result.group_velocity, TRUE.group_velocity, rtol=0.02)


@pytest.mark.parametrize("stack", [False, True])
def test_group_velocity_between_stations_ignores_a_wrong_origin_time(stack):
    records = pair(400e3, 900e3, noise=0.02, late=8.0) + pair(450e3, 950e3, noise=0.02, day=1)
    result = pair_group_velocity(records, ("A", "B"), periods=PERIODS, stack=stack)
    np.testing.assert_allclose(result.group_velocity, TRUE.group_velocity, rtol=0.02)


def test_earthquakes_are_averaged_and_those_out_of_line_left_out():
    askew = [crustal(400e3, day=2), crustal(450e3, day=2, station="B", azimuth=50.0)]
    records = pair(400e3, 600e3, noise=0.05) + pair(400e3, 600e3, noise=0.05, day=1) + askew
    result = pair_phase_velocity(records, ("A", "B"), periods=PERIODS)
    np.testing.assert_allclose(result.phase_velocity, TRUE.phase_velocity, rtol=0.01)
    assert set(result.count) == {2}
    assert ["great circle" in flag for flag in result.events["flag"]] == [False, False, True]
    with pytest.raises(InputError, match="off one great circle"):
        pair_phase_velocity(askew, ("A", "B"))


def test_an_accelerometer_pairs_with_a_seismometer():
    near, far = pair(300e3, 500e3)
    channel = replace(far.channels[0], data=np.gradient(far.channels[0].data))
    far = replace(far, channels=[channel], quantity="acceleration")
    result = pair_phase_velocity([near, far], ("A", "B"), periods=PERIODS)
    np.testing.assert_allclose(result.phase_velocity, TRUE.phase_velocity, rtol=0.002)


@pytest.mark.parametrize(
    ("model", "near", "far", "band", "dt"),
    [
        (CRUST, 200e3, 500e3, (3, 7), 0.25),
        (CLAY, 300, 500, (0.3, 1), 0.02),
    ],
)
def test_whole_cycles_are_right_or_doubted_and_a_model_settles_them(model, near, far, band, dt):
    records = [
        record(wave_train(model, d, band=band, dt=dt, samples=3000), d, dt=dt, station=name)
        for name, d in {"A": near, "B": far}.items()
    ]
    periods = np.linspace(1.3 * band[0], 0.8 * band[1], 5)
    true = dispersion(model, periods).phase_velocity
    alone = pair_phase_velocity(records, ("A", "B"), periods=periods)
    trusted = np.array(alone.flag) == ""
    np.testing.assert_allclose(alone.phase_velocity[trusted], true[trusted], rtol=0.01)
    guided = pair_phase_velocity(records, ("A", "B"), periods=periods, model=model)
    np.testing.assert_allclose(guided.phase_velocity, true, rtol=0.01)


def test_a_merged_band_holds_every_curve_and_extends_none():
    def curve(periods, velocity, **more):
        values = {"group_velocity_m_s": velocity, "group_velocity_error_m_s": 50.0}
        return pd.DataFrame({"period_s": periods, **values, **more})

    doubted = curve([5.0, 6.0, 7.0], [2000, 2000, 9000], flag=["", "", "noise"])
    table = merge([curve([4.0, 5.0, 6.0], 2200), doubted]).to_frame()
    assert list(table["period_s"]) == [4, 5, 6]
    assert list(table["group_velocity_m_s"]) == [2200, 2100, 2100]
    assert list(table["group_velocity_error_m_s"]) == [50, 150, 150]
