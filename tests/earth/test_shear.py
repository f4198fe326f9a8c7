import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import basinwave as bw

FREQUENCY = np.linspace(0, 12, 241)
LAYER = bw.LayeredModel(thickness=[40, 0], vs=[60, 600], density=[1200, 2000], damping=[0.03, 0])


@pytest.mark.parametrize("name", ["nrattle_1layer", "nrattle_41layer"])
def test_nrattle_within_one_per_cent(shared, name):
    folder = shared / "reference" / "transfer"
    expected = pd.read_csv(folder / f"{name}.expected.csv")
    ours = bw.site.transfer_function(bw.read_model(folder / f"{name}.csv"), expected.frequency_hz)
    np.testing.assert_allclose(np.abs(ours), expected.amplitude, rtol=0.01)


@pytest.mark.parametrize("incidence", [0, 35, 80])
def test_one_layer_closed_form(incidence):
    vs = 60 * np.sqrt(1 + 0.06j)
    cosine = np.sqrt(1 - (vs * np.sin(np.radians(incidence)) / 600) ** 2)
    angle = 2 * np.pi * FREQUENCY * 40 * cosine / vs
    ratio = 1200 * vs * cosine / (2000 * 600 * np.cos(np.radians(incidence)))
    outcrop = bw.site.transfer_function(LAYER, FREQUENCY, incidence=incidence)
    within = bw.site.transfer_function(LAYER, FREQUENCY, incidence=incidence, within=10)
    np.testing.assert_allclose(outcrop, 1 / (np.cos(angle) + 1j * ratio * np.sin(angle)))
    np.testing.assert_allclose(within, 1 / np.cos(angle / 4))


def test_a_borehole_in_many_layers_agrees_with_pystrata(monkeypatch):
    import pystrata

    monkeypatch.setattr(pystrata.site, "COMP_MODULUS_MODEL", "seed")
    thickness, vs = [1, 33, 22, 30, 32, 0], [110, 250, 1200, 490, 700, 700]
    soil = pystrata.site.SoilType("soil", 20.0, None, 0.025)
    layers = [pystrata.site.Layer(soil, h, v) for h, v in zip(thickness, vs, strict=True)]
    profile = pystrata.site.Profile(layers)
    calculator = pystrata.propagation.LinearElasticCalculator()
    calculator(pystrata.motion.Motion(FREQUENCY), profile, profile.location("outcrop", index=-1))
    theirs = calculator.calc_accel_tf(
        profile.location("within", depth=100), profile.location("outcrop", index=0)
    )
    model = bw.LayeredModel(thickness=thickness, vs=vs, density=2000, damping=0.025)
    np.testing.assert_allclose(bw.site.transfer_function(model, FREQUENCY, within=100), theirs)


def test_the_impulse_arrives_after_the_travel_time():
    frequency = np.fft.rfftfreq(8192, 0.01)
    impulse = np.fft.irfft(bw.site.transfer_function(LAYER, frequency))
    assert 0.01 * impulse.argmax() == pytest.approx(40 / 60, abs=0.011)


@given(st.integers(0, 10**6), st.floats(0, 85), st.sampled_from([None, 17.0, 900.0]))
def test_splitting_layers_changes_nothing(seed, incidence, within):
    random = np.random.default_rng(seed)
    columns = {
        "thickness": random.uniform(1, 60, 5),
        "vs": random.uniform(40, 1500, 5),
        "density": random.uniform(1100, 2700, 5),
        "damping": random.uniform(0.001, 0.1, 5),
    }
    halves = {name: np.repeat(values, 2) for name, values in columns.items()}
    halves["thickness"] /= 2
    halves = {name: values[:-1] for name, values in halves.items()}
    whole, split = (
        bw.site.transfer_function(
            bw.LayeredModel(**m), FREQUENCY, incidence=incidence, within=within
        )
        for m in (columns, halves)
    )
    np.testing.assert_allclose(split, whole, rtol=1e-7, atol=1e-200)


def test_thick_damped_layers_do_not_overflow():
    model = bw.LayeredModel(thickness=[5e4, 0], vs=[50, 3000], density=2000, damping=0.2)
    assert np.abs(bw.site.transfer_function(model, [0, 100])).tolist() == [1, 0]


def test_vs30_and_site_period():
    model = bw.LayeredModel(thickness=[10, 0], vs=[100, 400])
    assert model.vs30 == pytest.approx(30 / (0.1 + 0.05))
    assert model.site_period == pytest.approx(0.4)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"thickness": [-4, 0]}, "thickness of layer 1"),
        ({"thickness": [4, 5, 0]}, "thickness has 3 values"),
        ({"vp": [50, 1800]}, "vp of layer 1"),
        ({"vs": [0.06, 0.6]}, "other units"),
        ({"density": [1.2, 2.0]}, "density of layer 1"),
        ({"damping": [5, 0]}, "0.05 for 5%"),
        ({"vs": [60, np.nan]}, "vs of layer 2 is missing"),
    ],
)
def test_an_impossible_model_names_its_field(change, message):
    with pytest.raises(bw.InputError, match=message):
        bw.LayeredModel(**{"thickness": [40, 0], "vs": [60, 600]} | change)
