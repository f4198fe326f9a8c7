import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from basinwave import InputError
from basinwave.array import scan, scatterers
from basinwave.array.scattering import array_leg
from basinwave.simulate.pulses import Pulse, pulse_records
from tests.array.helpers import STATIONS, at

SOURCE = {"distance": 60_000, "back_azimuth": 10, "source_velocity": 3000}


@given(st.floats(1e3, 5e5), st.floats(5, 180), st.floats(200, 6000), st.floats(1.01, 20))
def test_the_leg_satisfies_the_travel_time(distance, angle, second, lateness):
    time = lateness * distance / 3000
    leg = array_leg(time, distance, angle, 3000, second)
    other = np.sqrt(distance**2 + leg**2 - 2 * distance * leg * np.cos(np.radians(angle)))
    assert leg > 0
    assert other / 3000 + leg / second == pytest.approx(time, rel=1e-8)


@pytest.fixture(scope="module")
def scanned():
    """A direct wave, and one that peaks when a scatterer 40 km to the west would send it."""
    late = np.hypot(60 * np.sin(np.radians(10)) + 40, 60 * np.cos(np.radians(10))) / 3 + 40 / 1.5
    pulses = [
        Pulse(frequency=1, velocity=3000, back_azimuth=10, onset=19, decay=0.5),
        Pulse(frequency=1, velocity=1500, back_azimuth=270, onset=late - 1.2, decay=0.5),
    ]
    return scan(pulse_records(STATIONS, pulses, noise_level=0.02), STATIONS, band=(0.7, 1.4))


def test_a_scan_is_projected_back_to_its_scatterer(scanned):
    rows = scatterers(scanned, origin_time=at(0), **SOURCE).to_frame()
    top = rows.loc[rows["power"].idxmax()]
    assert np.hypot(top["east_m"] + 40_000, top["north_m"]) < 1500
    assert (rows["travel_time_s"][rows["power"] > 0.01 * top["power"]] > 45).all()


def test_an_origin_time_on_another_day_is_refused(scanned):
    with pytest.raises(InputError, match="origin time"):
        scatterers(scanned, origin_time=at(-200_000), **SOURCE)
