"""The one reader of users' tables.

::

    table = read_table(path, expect=["station", "estacion", "depth"])
    codes = table.text(table.require("station", "estacion"))
    depth = table.measure(("depth", "profundidad"), LENGTH)  # metres, or None if absent
    peaks = table.numbers(table.require(name_given_by_the_user), blanks=False)
"""

import csv
import os
import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache
from itertools import islice
from typing import SupportsIndex

import numpy as np

from .._core.errors import InputError
from .._core.types import Floats
from . import cells, dates
from .blob import Blob
from .cells import Row
from .text import plain, quote

LENGTH = {"m": 1.0, "km": 1e3, "cm": 0.01, "ft": 0.3048, "metros": 1.0, "meters": 1.0, "msnm": 1.0}
SPEED = {"m_s": 1.0, "km_s": 1e3, "cm_s": 0.01, "ft_s": 0.3048, "mps": 1.0, "m_seg": 1.0}
DENSITY = {
    "kg_m3": 1.0,
    "g_cm3": 1e3,
    "gr_cm3": 1e3,
    "g_cc": 1e3,
    "gm_cc": 1e3,
    "t_m3": 1e3,
    "ton_m3": 1e3,
}
SECONDS = {"s": 1.0, "ms": 1e-3, "sec": 1.0, "seg": 1.0}
HERTZ = {"hz": 1.0}
DEGREES = dict.fromkeys(
    ("", "deg", "degrees", "grados", "dd", "decimal", "decimal_degrees", "grados_decimales"), 1.0
)

_HEADER_WITHIN = 200
_FILLERS = re.compile(r"_(?:de|del|la|of|the|in|en)(?=_)")


@lru_cache(maxsize=4096)
def key(header: str) -> str:
    """A header's comparable form: 'Densidad (g/cm³)' gives 'densidad_g_cm3'."""
    return "_".join(re.findall(r"[^\W_]+", plain(header).replace("^", "").replace("%", " pct ")))


def gist(header: str) -> str:
    """A key without small words: 'Clave de la estación' is 'clave_estacion'."""
    return _FILLERS.sub("", key(header))


@dataclass(frozen=True)
class Table:
    """Cells as text under their headers. ``lines`` gives each row's place in the file."""

    path: str
    headers: tuple[str, ...]
    rows: list[list[str]]
    lines: list[int]
    decimal_mark: str

    def __len__(self) -> int:
        return len(self.rows)

    def find(self, *names: str) -> str | None:
        """The header that spells the earliest of ``names``, whatever its case and accents."""
        for name in names:
            found = [h for h in self.headers if h and h == name] or [
                h for h in self.headers if key(h) and gist(h) == gist(name)
            ]
            if len(found) > 1:
                raise InputError(f"{self.path}: two columns are named {quote(name)}. Keep one.")
            if found:
                return found[0]
        return None

    def require(self, *names: str) -> str:
        """As :meth:`find`, but the column's absence is an error."""
        header = self.find(*names)
        if header is None:
            raise self.lacks(names[0])
        return header

    def lacks(self, name: str) -> InputError:
        have = ", ".join(quote(header) for header in self.headers[:30] if header)
        return InputError(f"{self.path}: there is no column '{name}'. Its columns are {have}.")

    def error(self, row: SupportsIndex, header: str, cause: str) -> InputError:
        """An error about one cell; ``row`` counts from 0 and the message gives the file's own."""
        return InputError(f"{self.path}, row {self.lines[row]}, column {quote(header)}: {cause}")

    def text(self, header: str) -> list[str]:
        """A column as written: 001 and NA stay text."""
        index = self.headers.index(header)
        return [row[index] for row in self.rows]

    def numbers(self, header: str, *, blanks: bool = True) -> Floats:
        """A column's numbers. An empty cell is NaN, or an error if ``blanks`` is false."""
        values = np.empty(len(self))
        percent = 1.0 if key(header).endswith(("pct", "percent")) else 0.01
        for row, cell in enumerate(self.text(header)):
            try:
                values[row] = cells.number(cell.removesuffix("%").strip(), self.decimal_mark)
                values[row] *= percent if cell.endswith("%") else 1.0
            except ValueError as error:
                raise self.error(row, header, str(error)) from None
            if not blanks and not np.isfinite(values[row]):
                raise self.error(row, header, "a finite number is needed here. Fill it in.")
        return values

    def find_unit(
        self, names: Sequence[str], units: Mapping[str, float]
    ) -> tuple[str, float] | None:
        """The header that is one of ``names`` and then one of ``units``, and that unit's factor.

        A header with no unit counts only if ``units`` has the key ""; otherwise it is an error.
        """
        for name in names:
            for unit, factor in units.items():
                if header := self.find(f"{name} {unit}", f"{name} {unit.replace('_', '')}"):
                    return header, factor
        if bare := self.find(*names):
            options = " or ".join(f"{key(bare)}_{unit}" for unit in list(units)[:2])
            raise InputError(f"{self.path}: column {quote(bare)} has no unit. Name it {options}.")
        return None

    def measure(
        self, names: Sequence[str], units: Mapping[str, float], *, blanks: bool = True
    ) -> Floats | None:
        """The column that :meth:`find_unit` finds, in SI; None if the table has none."""
        found = self.find_unit(names, units)
        return None if found is None else self.numbers(found[0], blanks=blanks) * found[1]

    def times(self, header: str, clock: str | None = None) -> list[datetime | None]:
        """A column of dates in UTC, with the time of day from column ``clock`` if given."""
        texts = self.text(header)
        if clock:
            days = (text.removesuffix("T00:00:00") for text in texts)
            texts = [day and f"{day} {t}" for day, t in zip(days, self.text(clock), strict=True)]
        day_first = dates.day_order(texts)
        times: list[datetime | None] = []
        for row, text in enumerate(texts):
            try:
                empty = text.lower() in cells.MISSING
                times.append(None if empty else dates.parse_time(text, day_first=day_first))
            except ValueError as error:
                both = isinstance(error, dates.AmbiguousDate)
                cause = "could have the day or the month first" if both else "is not a date"
                cure = "Write it as 2017-09-19 18:14:40."
                raise self.error(row, header, f"{quote(text)} {cause}. {cure}") from None
        return times


def read_table(path: str | os.PathLike[str], *, expect: Iterable[str] = ()) -> Table:
    """Read a CSV, text or xlsx table, however it was saved.

    ``expect`` lists names that some headers should have or begin with. It tells the header from
    a title above it, and picks a workbook's sheet.
    """
    blob, expected = Blob.at(path), [key(name) for name in expect]
    content = cells.load(blob)
    delimiter = ""
    try:
        if isinstance(content, str):
            tops = {d: _top(content, d) for d in cells.DELIMITERS}
            delimiter = max(tops, key=lambda d: _fit(tops[d], expected))
            rows = list(cells.split(content, delimiter))
        else:
            rows = max(content, key=lambda sheet: _header(sheet, expected)[0][0], default=[])
    except csv.Error:
        raise InputError(f"{blob.label}: a quotation mark is never closed. Remove it.") from None
    if not rows:
        raise InputError(f"{blob.label}: the file is empty.")
    return _table(blob.label, rows[_header(rows, expected)[1] :], delimiter)


def _top(text: str, delimiter: str) -> list[Row]:
    return list(islice(cells.split(text[:100_000], delimiter), _HEADER_WITHIN))


def _fit(rows: list[Row], expected: list[str]) -> tuple[int, bool, int]:
    """How well a delimiter splits a text: by its header, then by the rows that suit the header."""
    (hits, fits, _), index = _header(rows, expected)
    return hits, fits, sum(1 < len(row) <= len(rows[index][1]) for _, row in rows[index:])


def _header(rows: list[Row], expected: list[str]) -> tuple[tuple[int, bool, bool], int]:
    """How much the likeliest row looks like a header, and its index."""
    rows = rows[:_HEADER_WITHIN]
    best = (0, False, False), 0
    for index, (_, row) in enumerate(rows):
        below = Counter(len(r) for _, r in rows[index + 1 : index + 21] if not _is_comment(r))
        usual = below.most_common(1)[0][0] if below else 0
        named = [key(cell) for cell in row if re.search(r"[^\W\deE]|^[eE]", cell)]
        fits = 1 < usual <= len(row) and 2 * len(named) > sum(map(bool, row))
        hits = {k for k in named if any(k == e or k.startswith(f"{e}_") for e in expected)}
        score = (len(hits) * (2 if fits else 1), fits, fits and not _is_comment(row))
        if score > best[0] and (score[0] > best[0][0] or not best[0][1] or _titled(rows, best[1])):
            best = score, index
    return best


def _titled(rows: list[Row], index: int) -> bool:
    """Whether a row is a comment with another row of words, not of numbers, beneath it."""
    return not any(re.fullmatch(r"[-+\d.,]+", cell) for cell in rows[index + 1][1])


def _is_comment(row: list[str]) -> bool:
    return row[0].startswith("#") and (len(row) == 1 or row[0][1:2] in ("", " ", "#"))


def _table(path: str, rows: list[Row], delimiter: str) -> Table:
    headers = rows[0][1]
    if delimiter == " ":
        headers = _rejoined(headers)
    headers = [headers[0].lstrip("# ") or headers[0], *headers[1:]]
    body = [
        (line, row)
        for line, row in rows[1:]
        if not _is_comment(row)
        and row != rows[0][1]
        and not re.fullmatch("[-=:]{3,}|```\\w*", "".join(row))
    ]
    if len(body) > 1 and _are_units(body[0][1], len(headers)):
        units = [*body.pop(0)[1], *[""] * len(headers)]
        headers = [
            name if key(name).endswith(f"_{key(unit)}") or not key(unit) else f"{name} {unit}"
            for name, unit in zip(headers, units, strict=False)
        ]
    if body and key(next(filter(None, body[-1][1]))) in ("total", "totals", "totales"):
        body.pop()
    if not body:
        raise InputError(f"{path}: there are no rows under the header.")
    for line, row in body:
        if len(row) > len(headers) or (delimiter == " " and len(row) < len(headers)):
            raise InputError(
                f"{path}, row {line}: {len(row)} cells under {len(headers)} headers. Give every "
                "column a header, and put quotes around cells that hold a comma or a space."
            )
    grid = [row + [""] * (len(headers) - len(row)) for _, row in body]
    mark = cells.decimal_mark(cell for row in grid for cell in row)
    if not mark and delimiter == ";" and not any("." in cell for row in grid for cell in row):
        mark = ","
    return Table(path, tuple(headers), grid, [line for line, _ in body], mark)


def _are_units(row: list[str], columns: int) -> bool:
    """Whether a row holds only the units of the headers above it."""
    known = {*LENGTH, *SPEED, *DENSITY, *SECONDS, *HERTZ, *DEGREES, "pct", "g", "gal", "kn_m3"}
    return len(row) <= columns and {key(cell) for cell in row} <= known


def _rejoined(words: list[str]) -> list[str]:
    """Headers split at blanks, with each '(unit)' back beside its name."""
    headers: list[str] = []
    for word in words[1:] if words[0] == "#" and len(words) > 1 else words:
        if headers and word.startswith(("(", "[")):
            headers[-1] += f" {word}"
        else:
            headers.append(word)
    return headers
