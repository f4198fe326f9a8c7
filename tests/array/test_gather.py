"""Records as they really come: unlike one another, broken in places, or not an array at all."""

from dataclasses import replace

import numpy as np
import pytest

from basinwave import InputError
from basinwave.array import scan
from basinwave.earth import geodesy
from basinwave.simulate.layouts import JARDIN, station_table
from tests.array.helpers import METHODS, STATIONS, at, edited, field, leading, turn

OPTIONS = {"band": (0.8, 1.6), "window": 5}


def assert_right(rows, velocity=4000, degrees=1):
    assert turn(rows["back_azimuth_deg"], 130).max() < degrees
    inner = rows[~rows["flag"].str.contains("near an end")]
    np.testing.assert_allclose(inner["velocity_m_s"], velocity, rtol=0.02 * degrees)


@pytest.mark.parametrize("method", METHODS)
def test_mixed_rates_and_starts_between_samples(method):
    rates = {"1": 100, "2": 40, "3": 62.5, "4": 200}
    late = {"1": 0.0137, "3": -0.4211, "5": 0.019, "6": 1.003}
    rows = leading(
        scan(field((130, 4000), rate=rates, late=late), STATIONS, method=method, **OPTIONS)
    )
    assert_right(rows)
    assert (rows["n_stations"] == 7).all()


@pytest.mark.parametrize("factor", [1e-9, 1e9])
def test_the_unit_does_not_matter(factor):
    records = [r.with_data([factor * (r.up() + 300)], "") for r in field((130, 4000))]
    assert_right(leading(scan(records, STATIONS, **OPTIONS)))


def test_strong_motion_outside_the_band_does_not_leak_in_at_the_records_ends():
    swell, wave = field((20, 3000), band=(0.02, 0.15), seed=1), field((130, 8000))
    records = [w.with_data([w.up() + 30 * s.up()], "") for w, s in zip(wave, swell, strict=True)]
    rows = leading(scan(records, STATIONS, band=(0.4, 0.8)))
    assert_right(rows, 8000)
    assert ((rows["velocity_m_s"] - 8000).abs() < 3 * rows["velocity_error_m_s"] + 160).all()


def test_a_station_of_another_gain_counts_as_the_rest_do():
    result = scan(edited(field((130, 4000)), "4", lambda x: 981 * x), STATIONS, **OPTIONS)
    assert_right(leading(result))
    np.testing.assert_allclose(result.sensors["gain"], [1, 1, 1, 981, 1, 1, 1], rtol=0.02)


def test_velocity_among_accelerations_is_not_taken_for_a_delay():
    time = np.arange(1500) / 25
    records = []
    for record in field():
        east, north = JARDIN[record.station]
        lead = (east * np.sin(np.radians(130)) + north * np.cos(np.radians(130))) / 4000
        phase = 2 * np.pi * (time + lead)
        if record.station in "14":
            records.append(replace(record.with_data([np.sin(phase)], ""), quantity="velocity"))
        else:
            records.append(record.with_data([2 * np.pi * np.cos(phase)], ""))
    result = scan(records, STATIONS, start=at(10), end=at(50), **OPTIONS)
    assert_right(leading(result))
    assert "all are made acceleration" in result.warnings[0]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    "dead",
    [
        np.zeros_like,
        lambda x: x * 0 + 7,
        lambda x: x * np.nan,
        lambda x: 1e-4 * np.random.default_rng(0).normal(size=x.size),
    ],
)
def test_a_dead_sensor_is_left_out(method, dead):
    result = scan(edited(field((130, 4000)), "4", dead), STATIONS, method=method, **OPTIONS)
    assert_right(leading(result))
    assert (leading(result)["n_stations"] == 6).all()
    assert "Station 4 is left out" in result.warnings[0]


@pytest.mark.parametrize("filler", [np.nan, 0.0, -12345.0, np.inf])
def test_a_gap_costs_only_the_windows_that_it_spoils(filler):
    def gapped(data):
        data += 50
        data[700:760] = filler
        return data

    rows = leading(scan(edited(field((130, 4000)), "4", gapped), STATIONS, **OPTIONS))
    assert_right(rows)
    away = (rows["time"] - at(29.2)).dt.total_seconds().abs()
    assert (rows["n_stations"][away < 3.7] == 6).all()
    assert (rows["n_stations"][away > 6] == 7).all()


def test_a_spike_at_one_station_turns_no_direction_unseen():
    def spiked(data):
        data[750] = 3000
        return data

    rows = leading(scan(edited(field((130, 4000)), "4", spiked), STATIONS, **OPTIONS))
    assert (turn(rows["back_azimuth_deg"], 130) < 1 + 3 * rows["back_azimuth_error_deg"]).all()
    assert_right(rows[rows["time"].between(at(28), at(32))])


def test_a_station_in_two_files_or_that_stops_early_is_used_where_it_recorded():
    records = field((130, 4000))
    whole = records[3]
    first = whole.with_data([whole.up()[:400]], "")
    second = replace(whole.with_data([whole.up()[1000:]], ""), start_time=at(40))
    rows = leading(scan([*records[:3], second, first, *records[4:]], STATIONS, **OPTIONS))
    assert_right(rows)
    between = rows["time"].between(at(12), at(44.5))
    assert (rows["n_stations"] == np.where(between, 6, 7)).all()


def test_windows_with_too_few_stations_keep_their_row_and_say_why():
    def gapped(data):
        data[500:1000] = np.nan
        return data

    records = field((130, 4000), positions={code: JARDIN[code] for code in "145"})
    rows = scan(edited(records, "4", gapped), STATIONS, **OPTIONS).to_frame()
    empty = rows[rows["time"].between(at(20), at(40))]
    assert len(rows) == 45
    assert empty["back_azimuth_deg"].isna().all()
    assert set(empty["flag"]) == {"fewer than three live stations"}


def test_positions_come_from_the_headers_without_a_table():
    records = []
    for record in field((130, 4000)):
        latitude, longitude = geodesy.from_local(*JARDIN[record.station], (-17.0, 179.999))
        records.append(replace(record, latitude=float(latitude), longitude=float(longitude)))
    assert_right(leading(scan(records, **OPTIONS)))
    with pytest.raises(InputError, match="station 7 has no coordinates"):
        scan([*records[:6], replace(records[6], latitude=None)], **OPTIONS)
    with pytest.raises(InputError, match=r"station 7 is .* km from the others"):
        scan([*records[:6], replace(records[6], latitude=17.0)], **OPTIONS)


def test_layouts_that_cannot_give_a_direction_are_refused():
    records = field((130, 4000))
    with pytest.raises(InputError, match="at least three stations"):
        scan(records[:2], STATIONS)
    line = station_table({code: (60.0 * n, 80.0 * n + n % 2) for n, code in enumerate(JARDIN)})
    with pytest.raises(InputError, match="in a line"):
        scan(records, line)
    with pytest.raises(InputError, match="same coordinates"):
        scan(records, station_table(dict.fromkeys(JARDIN, (5.0, 5.0))))
    with pytest.raises(InputError, match="station 7 has no coordinates"):
        scan(records, station_table({code: JARDIN[code] for code in "123456"}))


def test_two_earthquakes_need_one_to_be_chosen():
    first = field((130, 4000))
    second = [replace(r, start_time=at(86_400)) for r in field((20, 1000))]
    with pytest.raises(InputError, match="separate times"):
        scan(first + second, STATIONS, **OPTIONS)
    assert_right(leading(scan(first + second, STATIONS, end=at(100), **OPTIONS)))


def test_records_that_never_overlap_are_refused():
    records = [replace(r, start_time=at(3600 * n)) for n, r in enumerate(field((130, 4000)))]
    with pytest.raises(InputError, match="at the same time"):
        scan(records, STATIONS)


def test_sensors_told_apart_only_by_location_get_a_message_that_says_so():
    records = [replace(r, station="ARR", location=r.station) for r in field((130, 4000))]
    with pytest.raises(InputError, match="only in their location codes"):
        scan(records, STATIONS)
