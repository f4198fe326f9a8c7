import csv
import gzip
import re

import numpy as np
import pytest

import basinwave as bw
from basinwave.earth.geodesy import inverse
from basinwave.records import StationTable
from tests.records.samples import asa, save, workbook, zipped

CLEAN = "station,latitude_deg,longitude_deg\n001,19.5,-99.25\nNA,19.25,-99.125\n"


@pytest.fixture
def read(tmp_path):
    return lambda text: bw.read_stations(save(tmp_path, "s.csv", text))


@pytest.mark.parametrize(
    "text",
    [
        "Red acelerográfica\n\nESTACIÓN;Latitud;Longitud\n001;19,5;-99,25\n;;\nNA;19,250;-99,125\n",
        "Clave\tLat. N\tLong. W\n001\t19.5\t99.25\nNA\t19.25\t99.125\n",
        "code,lat,lon\n001,19°30'N,99°15'00\"W\nNA,19.25 N,99.125 O\n",
        "# sta lat lon\n001 19.5 260.75\nNA 19.25 260.875\n",
        "Station,Latitude (°),Longitude (°),channel\n"
        + "001,19.5,-99.25,N\n001,19.5,-99.25,E\nNA,19.25,−99.125,Z\n",
    ],
)
def test_spellings(read, text):
    assert read(text).stations == read(CLEAN).stations
    assert read(text).codes == ("001", "NA")


def test_positions_keep_true_distance_and_direction(read):
    east, north = read(CLEAN).positions(["001", "NA"])
    distance, azimuth, _ = inverse(19.5, -99.25, 19.25, -99.125)
    assert np.hypot(np.diff(east), np.diff(north))[0] == pytest.approx(distance, rel=1e-6)
    assert np.degrees(np.arctan2(*np.diff([east, north])))[0] == pytest.approx(azimuth, abs=0.03)


def test_local_coordinates_in_the_order_asked(read):
    table = read("station,Este (km),Norte (km)\nA,1,2\nB,3,4\n")
    assert np.array_equal(table.positions(["B", "A"]), [[3000, 1000], [4000, 2000]])
    with pytest.raises(bw.InputError, match=r"s\.csv: station C has no coordinates"):
        table.positions(["A", "C"])


def test_codes_match_loosely_only_where_one_station_can_be_meant():
    table = StationTable.from_arrays(["FKSH11", "1", "ab", "IBRH10", "IBRH11"], east=range(5))
    assert [table[code].code for code in ("FKSH1", "001", "AB")] == ["FKSH11", "1", "ab"]
    assert table.get("IBRH1") is None


def test_a_lost_sign_is_flagged(shared, read):
    with (shared / "tables/pontrelli2019_stations.csv").open() as file:
        rows = list(csv.reader(file))
    assert read("\n".join(map(",".join, rows))).warnings == ()
    rows[5][2] = rows[5][2].lstrip("-")
    table = read("\n".join(map(",".join, rows)))
    assert f"{rows[5][0]} has longitude 99" in table.warnings[0]
    assert table[rows[5][0]].longitude < 0


@pytest.mark.parametrize("longitudes", [[-3, -1, -0.5, 2], [179, 178, -179], [-99, -98, -97, 140]])
def test_networks_across_a_meridian_or_an_ocean_are_not_flagged(longitudes):
    codes = "ABCD"[: len(longitudes)]
    table = StationTable.from_arrays(codes, latitude=[20] * len(codes), longitude=longitudes)
    assert table.warnings == ()


def test_a_table_that_contradicts_a_header_is_flagged(tmp_path):
    file = save(tmp_path, "a", asa())
    (record,) = bw.read(file, stations=save(tmp_path, "s", "station,lat,lon\nPRUE,19.5,99.25\n"))
    assert (record.longitude, "lost its sign" in record.warnings[0]) == (-99.25, True)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("station,lat,lon\nA,-99.1,19.4\n", "row 2, column 'lat'.*swapped"),
        ("station,lat,lon\nA,19,-99\nA,18,-99\n", "row 3.*twice"),
        ("station,lat\nA,19\n", "no column 'longitude_deg'"),
        ("lat,lon\n19,-99\n", "no column 'station'"),
        ("station,x,y\nA,-99.1,19.4\nB,-99.2,19.5\n", "no unit"),
    ],
)
def test_errors(read, text, message):
    with pytest.raises(bw.InputError, match=message):
        read(text)


def test_the_frame_reads_back(read):
    table = read(CLEAN)
    assert read(table.to_frame().to_csv(index=False)).stations == table.stations


@pytest.mark.parametrize(
    "header",
    [
        "name,Código de estación,Latitud (grados decimales),Longitud (grados decimales)",
        "No.,Nombre de la estación,Latitud N,Longitud W",
        "id,site code,latitude in decimal degrees,longitude in decimal degrees",
    ],
)
def test_wordy_headers_and_a_row_of_totals(read, header):
    table = read(f"{header}\n1,A,19.5,-99.25\n2,B,19.25,-99.125\nTotal,,38.75,-198.375\n")
    assert [(s.code, s.longitude) for s in table] == [("A", -99.25), ("B", -99.125)]


@pytest.mark.parametrize("pack", [bytes, gzip.compress, lambda raw: zipped({"s.xlsx": raw})])
def test_workbooks_and_tables_may_be_packed(read, pack):
    book = workbook([["Red"], [], ["Estación", "Latitud", "Longitud"], ["001", 19.5, -99.25]])
    for raw in (book, CLEAN.encode("utf-16")):
        assert read(pack(raw))["001"].longitude == -99.25


@pytest.mark.parametrize(
    ("rows", "longitudes", "doubt"),
    [
        ("A,19.4,99.1\nB,19.5,-99.2", [-99.1, -99.2], "A .* lost its sign"),
        ("A,19.4,99.1\nB,19.5,-99.2\nC,19.4,99.3", [99.1, 99.2, 99.3], "others have lost theirs"),
        ("A,19.4,99.1\nB,19.5,99.2", [99.1, 99.2], "all positive"),
        ("A,0,0\nB,19.5,-99.2", [None, -99.2], "A is at 0, 0"),
    ],
)
def test_doubtful_places(read, rows, longitudes, doubt):
    table = read(f"estación,latitud,longitud\n{rows}\n")
    assert [station.longitude for station in table] == longitudes
    assert re.search(doubt, " ".join(table.warnings))


def test_a_zone_is_one_zone_in_any_case(read):
    table = read("station,zone\nA,Transición\nB,TRANSICION\nC,Lago\n")
    assert [station.zone for station in table] == ["Transición", "Transición", "Lago"]


def test_an_inventory_given_as_stations_orients_the_channels_and_keeps_the_counts(tmp_path):
    from obspy import Stream, Trace
    from obspy.core import inventory

    directions = {"HH1": (20, 0), "HH2": (110, 0), "HHZ": (0, 90)}
    channels = [
        inventory.Channel(code, "", 19.4, -99.1, 2230, 0, azimuth=azimuth, dip=dip)
        for code, (azimuth, dip) in directions.items()
    ]
    network = inventory.Network("XX", [inventory.Station("A", 19.4, -99.1, 2230, channels)])
    inventory.Inventory([network]).write(str(tmp_path / "xx.xml"), "STATIONXML")
    counts = np.arange(50, dtype=np.int32)
    traces = [Trace(counts, {"network": "XX", "station": "A", "channel": c}) for c in directions]
    Stream(traces).write(str(tmp_path / "a.mseed"))
    (record,) = bw.read(tmp_path / "a.mseed", stations=tmp_path / "xx.xml")
    assert [channel.azimuth for channel in record.horizontals] == [20, 110]
    np.testing.assert_array_equal(record.up(), -counts)
    assert record.quantity == "unknown"
