import pandas as pd
import pytest

from basinwave import LayeredModel
from basinwave.surface import dispersion
from tests.simulate.helpers import EXAMPLES, QUICK, belt_amplification, late_packet, three_arrivals

FLAT, ROUGH = "shapiro1997_belt.toml", "shapiro1997_rough_belt.toml"


@pytest.mark.parametrize("name", [FLAT, ROUGH])
def test_shapiros_belt_amplifies_long_periods_by_about_1_7(name):
    assert belt_amplification(name) == pytest.approx(1.7, abs=0.1)


def test_shapiros_late_packet_is_the_airy_phase_and_the_rough_base_weakens_it():
    (flat, velocity), (rough, _) = late_packet(FLAT), late_packet(ROUGH)
    belt = LayeredModel(thickness=[2000, 0], vp=[2930, 5200], vs=[1710, 3000], density=[2100, 2400])
    assert velocity == pytest.approx(dispersion(belt, [3.0]).group_velocity[0], rel=0.1)
    assert rough < 0.6 * flat


def test_barkers_array_sees_the_direct_wave_then_the_west_edge_then_the_east(command, tmp_path):
    model, made, found = tmp_path / "model.toml", tmp_path / "made", tmp_path / "found"
    text = (EXAMPLES / "barker1996_array.toml").read_text()
    model.write_text(text.replace("duration_s = 30", "duration_s = 18"))
    coarse = ["--fineness", 0.7, "--convergence", "none", "--frequencies", 0.1]
    command("simulate", "valley", model, *coarse, "--out", made, *QUICK)
    records = [made / "records", "--stations", made / "stations.csv"]
    windows = ["--method", "delays", "--band", "0.5,1.5", "--window", 3, "--step", 1]
    command("array", "scan", *records, *windows, "--out", found, *QUICK)
    direct, west, east = three_arrivals(pd.read_csv(found / "windows.csv"))
    assert direct == (pytest.approx(300, abs=2), pytest.approx(2800 / 0.866, rel=0.05))
    assert 270 < west[0] < 290
    assert 70 < east[0] < 90
    assert max(west[1], east[1]) < 1600
