"""What a channel's name says about its direction."""

import re
from typing import NamedTuple

from .._core.types import Floats
from .._files.text import plain
from .record import Channel


class Direction(NamedTuple):
    """Where positive motion points: to an azimuth, up, down, or nowhere known."""

    azimuth: float | None = None
    vertical: bool = False
    down: bool = False

    def channel(self, data: Floats, code: str) -> Channel:
        return Channel(data, code, self.azimuth, self.vertical, self.down)


UNKNOWN, UP, DOWN = Direction(), Direction(None, True), Direction(None, True, True)

_WORDS = {
    word: direction
    for words, direction in {
        "z v u ud up ver vert vrt vertical +v v+ +z arriba": UP,
        "down dwn dn -v v- -z abajo": DOWN,
        "n ns north norte northsouth nortesur": Direction(0.0),
        "e ew eo east este eastwest esteoeste": Direction(90.0),
        "s south sur": Direction(180.0),
        "w o west oeste": Direction(270.0),
        "1 2 h h1 h2 l t r long tran trans longitudinal transverse transversal radial": UNKNOWN,
    }.items()
    for word in words.split()
}
_BEARING = re.compile(r"([ns])(\d{1,2}(?:\.\d+)?)([ewo])")
_DEGREES = re.compile(r"(?:az|n)?(\d{1,3}(?:\.\d+)?)(?:deg|e)?")
_NIED = re.compile(r"(NS|EW|UD)([12]?)")
_SEED = re.compile(r"[A-Z][A-Z]([ZNE123RT])")


def named(text: str) -> Direction | None:
    """The direction that a header's words give: N90W, S00E, +V, E-O, UP, 360, HNZ; or None."""
    word = re.sub(r"[\s;_°]|(?<=[a-z])[-/](?=[a-z])", "", plain(text))
    if word in _WORDS:
        return _WORDS[word]
    word = word.strip("+")
    if bearing := _BEARING.fullmatch(word):
        angle = float(bearing[2]) * (1 if bearing[3] == "e" else -1)
        return Direction((angle if bearing[1] == "n" else 180 - angle) % 360)
    if (degrees := _DEGREES.fullmatch(word)) and float(degrees[1]) <= 360:
        return Direction(float(degrees[1]) % 360)
    if re.fullmatch(r"[bcdehs][hlnpg][zne12]", word):
        return _WORDS[word[-1]]
    return _WORDS.get(word)


def split_code(code: str) -> tuple[str, Direction]:
    """A channel code's sensor and direction: HNE gives HN and east, NS1 gives 1 and north."""
    code = code.strip().upper()
    if nied := _NIED.fullmatch(code):
        return nied[2], _WORDS[nied[1].lower()]
    if re.fullmatch(r"[ZNE][HLS]", code):
        return code[1], _WORDS[code[0].lower()]
    if code in ("U", "V", "W", "S", "O"):
        return "", UP if code == "V" else UNKNOWN
    if not _SEED.fullmatch(code) and (direction := named(code)) is not None:
        return "", UNKNOWN if code.isdigit() and len(code) < 3 else direction
    return code[:-1], _WORDS[code[-1].lower()] if code.endswith(("Z", "N", "E")) else UNKNOWN


def is_nied_borehole(code: str) -> bool:
    """KiK-net numbers its downhole sensor 1 and its surface sensor 2."""
    return code.upper() in ("NS1", "EW1", "UD1")


def from_dip(azimuth: float | None, dip: float) -> Direction | None:
    """A direction from a dip in degrees below the horizontal; None if it is oblique."""
    if abs(abs(dip) - 90) <= 5:
        return DOWN if dip > 0 else UP
    if abs(dip) <= 5:
        return Direction(None if azimuth is None else float(azimuth) % 360)
    return None
