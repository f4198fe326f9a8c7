"""Arrays whose sensors lack a component, are turned, or were rotated before we got them."""

from dataclasses import replace

import numpy as np
import pytest
from obspy import Stream, Trace

from basinwave import InputError
from basinwave.array import dispersion, scan
from tests.array.helpers import STATIONS, field, leading, turn

OPTIONS = {"band": (0.8, 1.6), "step": 5}
AZIMUTH = 310


def stream(**channels):
    """Traces of a Love wave at 900 m/s and a weaker radial one at 1400 m/s.

    Each channel is given by the azimuth that it points to.
    """
    love, radial = field((AZIMUTH, 900)), field((AZIMUTH, 1400, 0.2), seed=1)
    traces = []
    for code, towards in channels.items():
        angle = np.radians(towards - AZIMUTH)
        for across, along in zip(love, radial, strict=True):
            data = -np.sin(angle) * across.up() - np.cos(angle) * along.up()
            traces.append(Trace(data, {"station": along.station, "channel": code, "delta": 0.04}))
    return Stream(traces)


def velocity(result):
    rows = leading(result)
    assert np.median(turn(rows["back_azimuth_deg"], AZIMUTH)) < 1
    return rows["velocity_m_s"].median()


def test_without_verticals_the_principal_horizontal_is_scanned():
    result = scan(stream(HHN=0, HHE=90), STATIONS, **OPTIONS)
    assert velocity(result) == pytest.approx(900, rel=0.02)
    rows = leading(result)
    assert rows["polarization_azimuth_deg"].median() == pytest.approx(40, abs=5)
    assert rows["polarization_inclination_deg"].isna().all()


@pytest.mark.parametrize(("component", "expected"), [("transverse", 900), ("radial", 1400)])
def test_rotated_channels_are_taken_by_their_codes(component, expected):
    result = scan(stream(HHR=130, HHT=220), STATIONS, component=component, **OPTIONS)
    assert velocity(result) == pytest.approx(expected, rel=0.01)


def test_the_station_tables_azimuths_turn_a_stream():
    table = replace(STATIONS, stations=tuple(replace(s, azimuth=55.0) for s in STATIONS))
    options = {"component": "radial", "back_azimuth": AZIMUTH, **OPTIONS}
    assert velocity(scan(stream(HHN=55, HHE=145), table, **options)) == pytest.approx(
        1400, rel=0.01
    )


def test_one_horizontal_does_not_stand_for_another():
    north = stream(HHN=0)
    assert scan(north, STATIONS, component="north", **OPTIONS).component == "north"
    with pytest.raises(InputError, match="only one, towards 0°"):
        scan(north, STATIONS, component="east", **OPTIONS)
    with pytest.raises(InputError, match="mixes Love and Rayleigh"):
        dispersion(north, STATIONS, frequencies=[1.5])
    assert dispersion(stream(HHT=220), STATIONS, frequencies=[1.5]).wave == "love"
