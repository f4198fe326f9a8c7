import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from basinwave import InputError
from basinwave.simulate import valley_response
from basinwave.simulate.boundary import Problem
from tests.simulate import finite_elements
from tests.simulate.helpers import (
    CLAY,
    ROCK,
    load,
    misfit,
    reference_misfit,
    semicircle_misfit,
    solve,
    valley,
)

REFERENCES = [
    "oblique_sv",
    "semicircle_sh",
    "trapezoid_p",
    "trapezoid_sv",
    "volcanic_belt_rayleigh",
]


@pytest.mark.parametrize("name", REFERENCES)
def test_the_finite_element_references_at_default_settings(shared, name):
    folder = shared / "reference" / "valley"
    table = solve(load(folder / f"{name}.toml")).to_frame()
    assert reference_misfit(table, folder / f"{name}.expected.csv") < 0.005


@pytest.mark.parametrize(
    ("vs", "damping", "frequency", "incidence"),
    [(200, 0, 1.0, 30), (200, 0, 3.0, 85), (80, 0.02, 0.31, 0), (80, 0.02, 1.0, 60)],
)
def test_the_exact_semicircle_in_amplitude_and_phase(vs, damping, frequency, incidence):
    assert semicircle_misfit(vs, damping, frequency, incidence) < 0.005


@pytest.mark.parametrize("wave", [("SV", 20, 270), ("P", 40, 60), ("Rayleigh", 0, 230)])
def test_nearly_incompressible_clay_against_finite_elements(wave):
    east, expected = finite_elements.trapezoid(valley(*wave), 0.55)
    assert misfit(solve(valley(*wave, receivers={"x_m": list(east)})).motion[0], expected) < 0.002


@settings(max_examples=8)
@given(st.sampled_from(["P", "SV", "SH", "Rayleigh"]), st.floats(0, 85), st.floats(10, 170))
def test_no_contrast_gives_the_free_field(wave, incidence, back_azimuth):
    response = solve(valley(wave, incidence, back_azimuth, fill=ROCK, frequencies_hz=[1.0]))
    assert misfit(response.motion, response.motion_1d) < 0.003


@pytest.mark.parametrize("wave", ["SH", "SV", "Rayleigh"])
def test_the_coupled_equations_at_270_degrees_are_the_2d_ones(wave):
    flat, coupled = valley(wave, 35, 270), valley(wave, 35, 270 + 1e-7)
    assert [len(Problem.of(m).systems[0]) == 3 for m in (flat, coupled)] == [False, True]
    assert misfit(solve(coupled).motion, solve(flat).motion) < 2e-4


def test_the_error_falls_as_elements_shrink_and_the_run_knows_its_size():
    model = valley("SV", 20)
    best = solve(model, fineness=3).motion
    runs = [valley_response(model, fineness=fineness) for fineness in (0.7, 1.0, 1.8)]
    errors = [misfit(run.motion, best) for run in runs]
    assert errors == sorted(errors, reverse=True)
    assert errors[-1] < errors[0] / 4
    assert errors[0] / 3 < runs[0].error[0] < 3 * errors[0]


def test_the_middle_of_a_wide_damped_valley_is_one_dimensional():
    base, fill = [[-1500, 0], [-1400, 40], [1400, 40], [1500, 0]], {**CLAY, "damping": 0.1}
    tables = {"halfspace": {**ROCK, "damping": 0.3}, "receivers": {"x_m": [0, 100]}}
    response = solve(valley("SV", 8, 300, base=base, fill=fill, **tables))
    assert misfit(response.motion, response.motion_1d) < 0.02


def test_mirroring_moving_and_reversing_the_base_change_nothing():
    base = np.array([[-100, 0], [-180, 20], [-150, 60], [0, 25], [100, 0]])
    east = np.array([-300, -100, -99.5, 0, 70, 100, 160])
    first = solve(valley("P", 30, 270, base=base.tolist(), receivers={"x_m": list(east)}))
    moved = (base * [-1, 1] + [480_000, 0]).tolist()
    second = solve(valley("P", 30, 90, base=moved, receivers={"x_m": list(480_000 - east)}))
    assert misfit(second.motion * [-1, 1, 1], first.motion) < 0.005


def test_receivers_beside_an_edge_agree_with_one_on_it():
    motion = solve(valley("P", 40, receivers={"x_m": [-200.01, -200, -199.99]})).motion[0]
    assert misfit(motion[[0, 2]], motion[1]) < 0.005


def test_an_offset_to_the_north_is_a_delay():
    motion = solve(valley("SH", 30, 330, receivers={"x_m": [5, 5], "y_m": [0, 100]})).motion[0]
    delay = -100 * np.sin(np.radians(30)) * np.cos(np.radians(330)) / 400
    np.testing.assert_allclose(motion[1], motion[0] * np.exp(-2j * np.pi * 0.55 * delay))


def test_frequencies_keep_their_order_and_a_sample_is_checked():
    response = valley_response(valley("SH", frequencies_hz=[0.2, 0.9, 0.1, 0.55]))
    assert list(np.isfinite(response.error)) == [False, True, False, True]
    np.testing.assert_array_equal(response.motion[3], solve(valley("SH")).motion[0])
    assert not response.warnings


def test_a_rayleigh_wave_along_the_axis_is_flagged():
    assert "endless valley cancels" in solve(valley("Rayleigh", 0, 179)).warnings[0]


@pytest.mark.parametrize("frequency", [40, 1e6])
def test_a_model_too_large_is_refused_with_a_frequency_that_fits(frequency):
    def never(*_):
        raise AssertionError("work was started")

    with pytest.raises(InputError, match=r"needs about [\d.,]+ GB .* there is 0.5 GB") as refusal:
        valley_response(valley(frequencies_hz=[0.5, frequency]), memory_gb=0.5, mapper=never)
    fits = float(str(refusal.value).split()[-2])
    needs = [Problem.of(valley()).memory(2 * np.pi * f) for f in (fits, 1.25 * fits)]
    assert needs[0] <= 0.5e9 < needs[1]
