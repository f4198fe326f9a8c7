"""The numbers of a plain file as a grid, with the titles above them."""

import csv
import re
from datetime import datetime
from typing import NamedTuple

import numpy as np

from ..._core.errors import InputError
from ..._core.types import Floats
from ..._files import cells, dates
from ..._files.blob import Blob, is_zip
from ..._files.table import SECONDS, key
from ..._files.text import decode
from ..units import find_unit
from . import common, numbers

_STAMP = r"\d{1,4}[-/]\d\d?[-/]\d{1,4}[T ]\d\d?:\d\d:\d\d(?:\.\d+)?(?:Z|[-+]\d\d:\d\d)?"
_NUMERIC_LINE = re.compile(
    rf"""[\s"]*(?:{_STAMP})?(?:[-+−\d.,;|\s"]|(?<=[\d.])[ed]|nan|#?n/?a)*+""", re.I
)
_EMPTY_CELL = re.compile(rb"(?:^|;)[ \t]*(?:;|\r?$)", re.M)


class Grid(NamedTuple):
    """Where the first column holds dates, ``start`` is the first and the column is in seconds."""

    values: Floats
    titles: list[str]
    start: datetime | None
    warnings: list[str]


def first_row(lines: list[str]) -> int | None:
    """The index of the line on which the numbers begin, or None if they never do."""
    filled = [(i, line) for i, line in enumerate(lines[:400]) if re.search(r"\w", line)]
    numeric = [bool(_NUMERIC_LINE.fullmatch(line[:2000])) for _, line in filled]
    for place, (index, _) in enumerate(filled):
        run = numeric[place : place + 10]
        if all(run[:3]) and len(run) >= 2 and sum(run) >= 0.8 * len(run):
            return index
    return None


def read_grid(blob: Blob) -> Grid:
    if is_zip(blob.head(4)):
        sheets = cells.load(blob)
        rows = [] if isinstance(sheets, str) else max(sheets, key=len, default=[])
        raw = "\n".join(";".join(row) for _, row in rows).encode()
    else:
        raw = common.content(blob)
    top = raw[:200_000].split(b"\n")[:400]
    lines = [decode(line).rstrip("\n") for line in top]
    start = first_row(lines)
    if start is None:
        raise InputError("there are no rows of numbers.")
    body = raw[sum(len(line) + 1 for line in top[:start]) :]
    sample = [line for line in lines[start : start + 200] if line.strip()]
    *_, higher, above = "", "", *(line for line in lines[:start] if re.search(r"\w", line))
    delimiter = _delimiter(sample, above)
    titles = _titles(above, delimiter)
    names = _titles(higher, delimiter)
    if titles and len(names) == len(titles) and all(_is_unit(title) for title in titles):
        titles = [f"{name} {unit}" for name, unit in zip(names, titles, strict=True)]
    split = [row for line in sample for _, row in cells.split(line[:100_000], delimiter)]
    count = int(np.bincount([len(row) for row in split[:-1] or split] or [1]).argmax())
    if re.match(rf'[\s"]*{_STAMP}', sample[0]):
        return _stamped(decode(body), delimiter, titles, start)
    values, warnings = numbers.rows(_blank_separated(body, delimiter, count), count)
    if not len(values) or (count > 1 and delimiter == " " and _runs_along(body, count)):
        raise InputError("its rows do not all have the same columns. Write one sample a row.")
    if len(split) > 3 and _is_preamble(split[0], split[1:], len(values)):
        values = values[1:]
        warnings.append("the first row counts the columns or the samples, and is left out")
    return Grid(values, titles if len(titles) == count else [], None, warnings)


def _is_unit(title: str) -> bool:
    return key(title) in SECONDS or find_unit(title) is not None


def _is_preamble(first: list[str], rest: list[list[str]], rows: int) -> bool:
    """Whether a row of integers above decimals is 0, 1, 2… or begins with the number of rows."""
    cells_below = [cell.lstrip("+-") for row in rest for cell in row]
    if sum(map(str.isdigit, cells_below)) > 0.5 * len(cells_below):
        return False
    numbered = [[str(n + base) for n in range(len(first))] for base in (0, 1)]
    return first[0] == str(rows - 1) or (len(first) > 1 and first in numbered)


def _runs_along(body: bytes, count: int) -> bool:
    """Whether the file has many columns and a short last line, as one long series does."""
    return count > 4 and len(body.rstrip()[-2000:].rpartition(b"\n")[2].split()) < count


def _delimiter(sample: list[str], titles: str) -> str:
    text = "\n".join(sample)
    for delimiter in ";|\t":
        if all(delimiter in line.strip(" ") for line in sample[:3]):
            return delimiter if delimiter != "\t" or " " not in re.sub(_STAMP, "", text) else " "
    if "," not in text or re.search(r"\d,\d+ +[-+]?\d", re.sub(_STAMP, "", text)):
        return " "
    if re.search(r'[."]|,[-+ ]|,.*,', text) or "," in titles:
        return ","
    if re.search(r",0\d|^\s*-0,", text, re.M):
        return " "
    raise InputError(
        f"a row such as {sample[0].strip()[:30]} could be one number or two. Use decimal points, "
        "or add a row of titles."
    )


def _titles(line: str, delimiter: str) -> list[str]:
    line = line.lstrip("#% ")
    if delimiter == " ":
        if "\t" in line.strip():
            return [title.strip() for title in line.strip().split("\t")]
        return re.findall(r"\S+(?:\s+[(\[][^)\]]*[)\]])?", line)
    try:
        return next((row for _, row in cells.split(line, delimiter)), [])
    except csv.Error:
        return []


def _blank_separated(body: bytes, delimiter: str, count: int) -> bytes:
    """The rows with blanks between numbers, decimal points, and NaN in empty cells."""
    if b"A" in body or b"/a" in body:
        body = re.sub(rb"(?i)#?\bn/?a\b", b"nan", body)
    if not body.isascii():
        body = decode(body).replace("−", "-").replace("\xa0", " ").encode()
    if delimiter == "," and b'"' in body:
        body = re.sub(rb'"([^",\n]*),([^",\n]*)"', rb"\1.\2", body)
    if delimiter == " ":
        return body.translate(bytes.maketrans(b",", b"."), b'"')
    table = bytearray(bytes.maketrans(b",", b"."))
    table[ord(delimiter)] = ord(";")
    body = body.translate(table, b'"')
    if _EMPTY_CELL.search(body.rstrip(b"\r\n")):
        rows = (line.split(b";") for line in body.rstrip(b"; \r\n").split(b"\n") if line.strip())
        body = b"\n".join(
            b";".join([c.strip() or b"nan" for c in row[:count]] + row[count:]) for row in rows
        )
    return body.replace(b";", b" ")


def _stamped(text: str, delimiter: str, titles: list[str], skipped: int) -> Grid:
    """A grid whose first column is dates and times."""
    found = re.findall(rf'^[ \t"]*({_STAMP})"?[ \t]*[,;|]?(.*)$', text, re.M)
    if not found:
        raise InputError(f"row {skipped + 1} does not begin with a date and time.")
    stamps, rests = zip(*found, strict=True)
    order = dates.day_order(list(stamps))
    try:
        times = [dates.parse_time(stamp, day_first=order) for stamp in stamps]
    except ValueError:
        raise InputError(
            f"the dates from row {skipped + 1} on are impossible, or could have the day or the "
            "month first. Write them as 2017-09-19T18:14:40.01."
        ) from None
    count = max(
        len(re.findall(r"\S+", _blank_separated(rests[0].encode(), delimiter, 99).decode())), 1
    )
    body = _blank_separated("\n".join(rests).encode(), delimiter, count)
    values, warnings = numbers.rows(body, count)
    if len(values) < len(times) - 1 or not len(values):
        raise InputError("some rows have a time but no samples. Remove them.")
    seconds = [(time - times[0]).total_seconds() for time in times[: len(values)]]
    grid = np.column_stack([seconds, values])
    return Grid(grid, titles if len(titles) == count + 1 else [], times[0], warnings)
