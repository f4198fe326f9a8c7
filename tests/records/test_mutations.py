"""Damaged input gives a result or our own error, and nothing else."""

import contextlib
import gzip
import io
import json
import re
import warnings
import zipfile

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import basinwave as bw
from basinwave._files.toml import read_toml
from basinwave.records import read_events
from basinwave.records.describe import summary
from basinwave.records.mend import mend
from tests.records import samples

JUNK = [
    *(b"", b"0", b"-1", b"1e999", b"1e-320", b"nan", b"-inf", b"9" * 400, b"99999999999", b"."),
    *(b"\x00", b"\xff\xfe", b"\n", b"\r", b'"', b",", b";", b":", b"/", b"\t", b" ", b"-", b"#"),
    *("²".encode(), "٣".encode(), b"=", b"(", b"31/02/1999", b"25:61", b"x" * 3000, b"1,5"),
]


def mutate(raw, edits):
    for kind, place, junk in edits:
        at = int(place * len(raw))
        lines = raw.split(b"\n")
        line = int(place * (len(lines) - 1))
        words = list(re.finditer(rb"[\w.]+", raw))
        if kind == "word" and words:
            word = words[int(place * (len(words) - 1))]
            raw = raw[: word.start()] + junk + raw[word.end() :]
        elif kind == "insert":
            raw = raw[:at] + junk + raw[at:]
        elif kind == "overwrite":
            raw = raw[:at] + junk + raw[at + len(junk) :]
        elif kind == "cut":
            raw = raw[:at]
        else:
            raw = b"\n".join(
                lines[:line] + [lines[line]] * 2 * (kind == "twice") + lines[line + 1 :]
            )
    return raw


KINDS = ["word", "word", "word", "insert", "overwrite", "cut", "drop", "twice"]
# Squared, so that more edits fall in the header.
PLACES = st.integers(0, 1000).map(lambda n: (n / 1000) ** 2)
EDITS = st.lists(
    st.tuples(st.sampled_from(KINDS), PLACES, st.sampled_from(JUNK)), min_size=1, max_size=4
)


def read_record(path, **options):
    for record in bw.read(path, **options):
        json.dumps(summary(record), allow_nan=False)
        mend(record)


def zipped(text):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(zipfile.ZipInfo("a"), text, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


STAMPED = "time;n;e\n" + "".join(f"2021-03-04T05:06:{s:02}Z;{s},5;-{s}\n" for s in range(20))
PARSERS = {
    **{name: (read_record, next(iter(s.files.values()))) for name, s in samples.TEXT.items()},
    "bare": (
        lambda path: read_record(path, dt=0.01, units="g", columns="n,e,z"),
        samples.lines(samples.GAL[:20].ravel(), 3, "9.3f"),
    ),
    "stamped": (lambda path: read_record(path, units="g"), STAMPED),
    "zip": (read_record, zipped(samples.asa())),
    "gzip": (read_record, gzip.compress(samples.asa().encode(), mtime=0)),
    "model": (bw.read_model, "thickness_m,vp_m_s,vs_m_s,q\n40,1450,60,20\n0,1800,600,50\n"),
    "stations": (
        lambda path: bw.read_stations(path).positions(),
        "station,lat,lon,zone,azimuth\nA,19.4,-99.1,lake,10\nB,19.5,99.2,,\nC,19.3,-99.0,hill,0\n",
    ),
    "local stations": (lambda path: bw.read_stations(path).positions(), "id x y\n1 0 0\n2 30 5\n"),
    "events": (read_events, "date,time,lat,lon,depth,mw\n19/09/2017,18:14:40,18.4,-98.7,57,7.1\n"),
    "toml": (read_toml, 'format_version = 1\n[a]\nb = [1.5, 2]\nc = "x"\nd = 2017-09-19\n'),
}


def attempt(name, edits, path):
    parse, clean = PARSERS[name]
    path.write_bytes(mutate(clean.encode() if isinstance(clean, str) else clean, edits))
    with warnings.catch_warnings(action="error"), contextlib.suppress(bw.InputError):
        warnings.filterwarnings("ignore", message=".* is skipped")
        parse(path)


@pytest.mark.parametrize("name", PARSERS)
def test_a_mutated_file_gives_a_result_or_our_error(name, tmp_path):
    parse, clean = PARSERS[name]
    parse(samples.save(tmp_path, "clean", clean))

    @settings(max_examples=80)
    @given(EDITS)
    def run(edits):
        attempt(name, edits, tmp_path / "mutated")

    run()
