import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from basinwave import motion
from basinwave._core.errors import InputError
from basinwave.earth import geodesy

CENTRE = (17.0, -100.0)


def test_singh_table_2(shared):
    table = pd.read_csv(shared / "tables/singh1987_moments.csv")
    moment = table.moment_dyne_cm / 1e7
    drop = motion.stress_drop(moment, 1000 * table.length_km, 1000 * table.width_km)
    assert drop / 1e5 == pytest.approx(table.stress_drop_bar.to_numpy(), abs=0.5)
    assert motion.moment_magnitude(moment) == pytest.approx(table.mw.to_numpy(), abs=0.01)
    adjusted = motion.stress_adjusted_magnitude(moment, drop)
    assert adjusted == pytest.approx(table.mw_prime.to_numpy(), abs=0.01)


@given(st.floats(0, 360), st.floats(0, 90), st.floats(-1e5, 1e5), st.floats(-1e5, 1e5))
def test_rupture_distance_is_the_least_over_a_fine_mesh(strike, dip, east, north):
    along, down = np.meshgrid(np.linspace(-4e4, 4e4, 161), np.linspace(-1.5e4, 1.5e4, 61))
    s, d = np.radians([strike, dip])
    x = along * np.sin(s) + down * np.cos(d) * np.cos(s)
    y = along * np.cos(s) - down * np.cos(d) * np.sin(s)
    flat = np.hypot(x - east, y - north)
    site = geodesy.from_local(east, north, CENTRE)
    fault = {"centre": CENTRE, "depth": 2e4, "strike": strike, "dip": dip, "length": 8e4}
    ours = motion.rupture_distance(*site, **fault, width=3e4)
    assert ours == pytest.approx(np.hypot(flat, 2e4 + down * np.sin(d)).min(), abs=20)
    outline = motion.rupture_distance(*site, **fault, width=3e4, projected=True)
    assert outline == pytest.approx(flat.min(), abs=360)


def test_likely_slips_of_unit_are_refused():
    with pytest.raises(InputError, match="dyne"):
        motion.moment_magnitude(1.7e27)
    with pytest.raises(InputError, match="above the ground"):
        motion.rupture_distance(
            19, -99, centre=CENTRE, depth=16, strike=290, dip=15, length=1e5, width=5e4
        )
