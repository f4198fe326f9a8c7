import pandas as pd
import pytest

import basinwave as bw
from tests.records.samples import save

CLAY = bw.LayeredModel(
    thickness=[40, 0], vs=[60, 600], vp=[1450, 1800], density=[1200, 2000], damping=[0.025, 0.01]
)


@pytest.mark.parametrize(
    "text",
    [
        CLAY.to_frame().to_csv(index=False),
        "thickness_km,vp_km_s,vs_km_s,density_g_cm3,q\n0.04,1.45,0.06,1.2,20\n,1.8,0.6,2,50\n",
        "Capa;Espesor (m);Vs (m/s);Vp (m/s);Densidad (t/m³);Amortiguamiento (%)\n"
        "arcilla;40;60;1450;1,2;2,5\nroca;semiespacio;600;1800;2;1\n",
        "H(KM) VP(KM/S) VS(KM/S) RHO(GM/CC) QS\n0.04 1.45 0.06 1.2 20\n0 1.8 0.6 2 50\n",
        "H (m),α (m/s),β (m/s),ρ (g/cm3),ξ (%)\n40,1450,60,1.2,2.5\n0,1800,600,2,1\nTotal,,,,\n",
        "thickness_m,vp_ms,Velocidad de onda S (m/s),density_gcm3,D (%)\n"
        "40,1450,60,1.2,2.5\n0,1800,600,2,1\n",
        "top_m,vp_m_s,vs_m_s,density_kg_m3,damping\n0,1450,60,1200,2.5%\n40,1800,600,2000,1%\n",
    ],
)
def test_spellings_and_units(text, tmp_path):
    model = bw.read_model(save(tmp_path, "m.csv", text))
    pd.testing.assert_frame_equal(model.to_frame(), CLAY.to_frame())


def test_columns_may_be_absent(shared):
    model = bw.read_model(shared / "data/kiknet/FKSH11_profile.csv")
    assert (model.vp, model.tops[-1]) == (None, 118)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("thickness,vs_m_s\n40,60\n0,600\n", "'thickness' has no unit"),
        ("thickness_m,vs_m_s,vp_mi_h\n40,60,9\n0,600,9\n", "unit of 'vp_mi_h'"),
        ("thickness_m,vs_m_s,damping\n40,60,5\n0,600,1\n", "damping of layer 1 is 5"),
        ("thickness_m,vs_m_s,damping_s\n40,60,0.05\n0,600,0\n", "damping_s"),
        ("thickness_m,vs_m_s,q\n40,60,0.05\n0,600,50\n", "row 2, column 'q'"),
        ("thickness_m,vs_m_s\n40,\n0,600\n", "vs of layer 1 is missing"),
        ("thickness_m,vp_m_s\n40,60\n0,600\n", "no column 'vs_m_s'"),
    ],
)
def test_errors(text, message, tmp_path):
    with pytest.raises(bw.InputError, match=f"m.csv.*{message}"):
        bw.read_model(save(tmp_path, "m.csv", text))


def test_a_misspelt_column_is_not_passed_over(tmp_path):
    file = save(tmp_path, "m.csv", "layer,thickness_m,vs_m_s,dampng\n1,40,60,0.05\n2,0,600,0\n")
    with pytest.warns(UserWarning, match="no density or damping, and column 'dampng'"):
        bw.read_model(file)
