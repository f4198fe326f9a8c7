import pytest

import basinwave as bw
from basinwave.batch.settings_file import read_settings
from tests.records.samples import save


def test_any_letter_case_and_a_code_fence(tmp_path):
    text = '```toml\nCommand = "SITE"\nInputs = "Peñón"\nNOISE = true\n[READ]\nDt_s = 0.01\n```\n'
    stored = read_settings(save(tmp_path, "s.toml", text.encode("cp1252")), "site")
    assert stored.inputs == [tmp_path / "Peñón"]
    assert (stored.options, stored.read) == ({"noise": True}, {"dt_s": 0.01})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("noise = true\nNoise = false", "'Noise' is set twice"),
        (f"band_hz = [1, {'9' * 400}]", "too large"),
        ("format_version = 2", "format_version is '2'"),
        ('command = "motion"', "for 'basinwave motion'"),
        ('inputs = ["C:\\datos"]', "/ in paths"),
        ('inputs = ["a\\u0000"]', "null character"),
    ],
)
def test_errors(text, message, tmp_path):
    with pytest.raises(bw.InputError, match=f"s.toml.*{message}"):
        read_settings(save(tmp_path, "s.toml", text), "site")
