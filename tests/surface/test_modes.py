"""The modal solver against arbitrary-precision tables, closed forms and a brute-force scan."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import brentq

import basinwave as bw
from basinwave import InputError, LayeredModel
from basinwave.surface import dispersion, sensitivity
from tests.surface import brute_force
from tests.surface.synthetic import CLAY, CRUST

WAVES = ("rayleigh", "love")


def random_model(seed):
    """Two to six layers in any order, from 30 m/s clay up, with Poisson's ratio to 0.499."""
    random = np.random.default_rng(seed)
    count = random.integers(2, 7)
    vs = np.exp(random.uniform(np.log(30), np.log(900), count))
    vs[random.integers(count - 1)] = 30
    if seed % 5:
        vs[-1] = vs.max() * random.uniform(1.05, 3)
    poisson = np.where(random.random(count) < 0.4, 0.499, random.uniform(0.05, 0.49, count))
    return LayeredModel(
        thickness=10 ** random.uniform(0, 2, count),
        vs=vs,
        vp=vs * np.sqrt((2 - 2 * poisson) / (1 - 2 * poisson)),
        density=random.uniform(1100, 2600, count),
    )


def both(curve):
    return np.array([curve.phase_velocity, curve.group_velocity])


@pytest.mark.parametrize("name", ["clay_on_rock", "crust", "crustal_channel", "lake_bed"])
def test_every_reference_row_in_any_order(shared, name):
    folder = shared / "reference" / "dispersion"
    model = bw.read_model(folder / f"{name}.csv")
    expected = pd.read_csv(folder / f"{name}.expected.csv").sample(frac=1, random_state=0)
    for (wave, mode), rows in expected.groupby(["wave", "mode"]):
        together = both(bw.surface.dispersion(model, rows["period_s"], wave=wave, mode=mode))
        singly = [both(dispersion(model, t, wave=wave, mode=mode)) for t in rows["period_s"]]
        for phase, group in (together, np.hstack(singly)):
            np.testing.assert_allclose(phase, rows["phase_velocity_m_s"], rtol=1e-4)
            np.testing.assert_allclose(group, rows["group_velocity_m_s"], rtol=2e-3)


@pytest.mark.parametrize("seed", range(25))
def test_no_root_is_missed_or_repeated(seed):
    model = random_model(seed)
    grid = np.geomspace(15, model.vs[-1] * (1 - 1e-9), 1500)
    period = model.site_period / np.random.default_rng(seed).uniform(1, 12)
    for wave in WAVES:
        roots = [dispersion(model, period, wave=wave, mode=n).phase_velocity[0] for n in range(40)]
        roots = np.array(roots)[np.isfinite(roots)]
        assert roots.size < 40
        # Each root must be a crossing of its own, and the scan must find no other.
        scan = np.sort(np.concatenate([grid, roots * (1 - 1e-7), roots * (1 + 1e-7)]))
        cells = brute_force.crossings(model, wave, period, scan)
        np.testing.assert_allclose(scan[cells], roots, rtol=2e-7)


@pytest.mark.parametrize("seed", range(25))
def test_other_periods_do_not_matter_and_group_velocity_is_the_slope(seed):
    model = random_model(seed)
    periods = np.geomspace(model.site_period / 30, 2 * model.site_period, 60)
    for wave in WAVES:
        for mode in range(3):
            curve = dispersion(model, periods, wave=wave, mode=mode)
            singly = np.hstack([both(dispersion(model, t, wave=wave, mode=mode)) for t in periods])
            np.testing.assert_allclose(singly, both(curve), rtol=1e-4)
            omegas = 2 * np.pi / periods * np.array([[1 - 1e-6], [1 + 1e-6]])
            low, high = (
                w / dispersion(model, 2 * np.pi / w, wave=wave, mode=mode).phase_velocity
                for w in omegas
            )
            slope = np.diff(omegas, axis=0)[0] / (high - low)
            np.testing.assert_allclose(curve.group_velocity, slope, rtol=2e-3)


@pytest.mark.parametrize(("mode", "period"), [(0, 0.2), (0, 5.0), (1, 1.0), (150, 0.005)])
def test_love_waves_in_one_layer_follow_the_closed_form(mode, period):
    def mismatch(c):
        inside, below = np.sqrt(60.0**-2 - c**-2), np.sqrt(c**-2 - 600.0**-2)
        turn = np.arctan2(2000 * 600**2 * below, 1200 * 60**2 * inside)
        return 2 * np.pi / period * 40 * inside - turn - mode * np.pi

    found = dispersion(CLAY, period, wave="love", mode=mode).phase_velocity
    assert found == pytest.approx(brentq(mismatch, 60, 600), rel=1e-9)


def test_a_mode_ends_at_its_cut_off_and_says_so():
    cut_off = 2 * 40 * np.sqrt(60.0**-2 - 600.0**-2)
    curve = dispersion(CLAY, cut_off * np.array([1.0001, 0.9999]), wave="love", mode=1)
    assert np.isnan(both(curve)[:, 0]).all()
    assert curve.phase_velocity[1] == pytest.approx(600, rel=1e-3)
    assert [flag[:12] for flag in curve.to_frame()["flag"]] == ["no such mode", ""]


def test_a_poisson_half_space_has_one_rayleigh_wave_and_no_other():
    rock = LayeredModel(thickness=0, vs=1000, vp=1000 * np.sqrt(3), density=2000)
    curve = dispersion(rock, [0.01, 100])
    np.testing.assert_allclose(both(curve), 1000 * np.sqrt(2 - 2 / np.sqrt(3)), rtol=1e-8)
    np.testing.assert_allclose(curve.ellipticity, 0.68125, rtol=1e-4)
    assert np.isnan(dispersion(rock, 1, mode=1).phase_velocity).all()
    assert np.isnan(dispersion(rock, 1, wave="love").phase_velocity).all()


def test_a_branch_that_bends_back_has_negative_group_velocity():
    assert dispersion(CLAY, 0.9146, mode=2).group_velocity[0] < 0


def test_layers_thousands_of_wavelengths_thick_do_not_overflow():
    top = LayeredModel(thickness=0, vs=1710, vp=2930, density=2100)
    np.testing.assert_allclose(both(dispersion(CRUST, 1e-3)), both(dispersion(top, 1)), rtol=1e-7)


@pytest.mark.parametrize("sliver", [1e-9, 1e-6, 1e-4])
def test_an_interface_between_equal_layers_changes_nothing(sliver):
    periods, rows = np.geomspace(0.1, 300, 12), [0, 0, 1]
    columns = {name: getattr(CLAY, name)[rows] for name in ("vp", "vs", "density")}
    split = LayeredModel(thickness=[sliver, 40 - sliver, 0], **columns)
    for mode in (0, 1):
        np.testing.assert_allclose(
            both(dispersion(split, periods, mode=mode)),
            both(dispersion(CLAY, periods, mode=mode)),
            rtol=1e-5,
        )


def test_ellipticity_is_that_of_the_global_matrix():
    for model, periods in ((CLAY, [0.5, 1.0, 2.0, 4.0]), (CRUST, [2.0, 5.0, 20.0])):
        curve = dispersion(model, periods)
        pairs = zip(periods, curve.phase_velocity, strict=True)
        expected = [brute_force.ellipticity(model, *pair) for pair in pairs]
        np.testing.assert_allclose(np.abs(curve.ellipticity), expected, rtol=1e-5)
    assert list(np.sign(dispersion(CLAY, [1.0, 2.0, 4.0]).ellipticity)) == [1, -1, 1]


@pytest.mark.parametrize("wave", WAVES)
def test_kernels_obey_the_laws_of_scaling(wave):
    """Scaling all lengths and speeds scales velocity; scaling all densities changes nothing."""
    periods = [2.0, 5.0, 20.0]
    sums = {
        name: sensitivity(CRUST, periods, wave=wave, parameter=name)
        .to_frame()
        .groupby("period_s")[["phase_sensitivity", "group_sensitivity"]]
        .sum()
        for name in ("vs", "vp", "thickness", "density")
    }
    np.testing.assert_allclose(sums["vs"] + sums["vp"] + sums["thickness"], 1, atol=1e-3)
    np.testing.assert_allclose(sums["density"], 0, atol=1e-3)
    curve = dispersion(CRUST, periods, wave=wave)
    speeds = (sums["vs"] + sums["vp"])["phase_sensitivity"]
    np.testing.assert_allclose(speeds, curve.phase_velocity / curve.group_velocity, rtol=1e-4)


@pytest.mark.parametrize(
    ("given", "named"),
    [
        ({"periods": [1, -2]}, "periods"),
        ({"wave": "sh"}, "wave"),
        ({"mode": -1}, "mode"),
        ({"mode": 0.5}, "mode"),
        ({"model": replace(CLAY, vp=None)}, "vp_m_s"),
    ],
)
def test_bad_arguments_are_named(given, named):
    with pytest.raises(InputError, match=named):
        dispersion(**{"model": CLAY, "periods": [1.0]} | given)
