"""Dates and times of day, in the usual English and Spanish spellings."""

import re
from datetime import UTC, datetime, timedelta

from .text import plain

_MONTH_NAMES = (
    "january enero", "february febrero", "march marzo", "april abril", "may mayo", "june junio",
    "july julio", "august agosto", "september septiembre setiembre", "october octubre",
    "november noviembre", "december diciembre",
)  # fmt: skip
_MONTHS = {
    name[:length]: number
    for number, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for length in range(3, len(name) + 1)
}
_FILLER = re.compile(
    r"de|del|of|at|a|las|st|nd|rd|th|t|(mon|tue|wed|thu|fri|sat|sun|lun|martes|mie|jue|vie|sab|dom)\w*"
)
_CLOCK = re.compile(
    r"(?<![\d:])(\d{1,2}): ?(\d{1,2})(?:: ?(\d{1,2})(?:[.,:](\d+))?)?\s*(?:([ap])\.? ?m\b\.?)?"
)
_ZONE = re.compile(r"\s*(?:h|hrs?\.?)?\s*\(?(?:z|utc|gmt|ut)?\s*(?:([+-])(\d\d?):?(\d\d)?)?\)?\s*")
_COMPACT = re.compile(r"(\d{4})(\d\d)(\d\d)(?:[t_ ]?(\d\d)(\d\d)(\d\d(?:\.\d+)?)z?)?")


class AmbiguousDate(ValueError):
    """A date such as 01/02/2024, which is two different days."""


def parse_clock(text: str) -> timedelta | None:
    """The first time of day in ``text``, as time since midnight; None if there is none."""
    match = _CLOCK.search(plain(text))
    return _since_midnight(match) if match else None


def parse_time(text: str, *, day_first: bool | None = None) -> datetime:
    """A date, with or without a time of day, in UTC. Raises ValueError if it is not one."""
    text = plain(text).strip()[:100]
    if compact := _COMPACT.fullmatch(text):
        text = "{}-{}-{} {}:{}:{}".format(*compact.groups("0"))
    clock = timedelta()
    if match := _CLOCK.search(text):
        since, zone = _since_midnight(match), _ZONE.match(text, match.end())
        if since is None or zone is None:
            raise ValueError(text)
        offset = timedelta(hours=int(zone[2] or 0), minutes=int(zone[3] or 0))
        clock = since + offset if zone[1] == "-" else since - offset
        text = f"{text[: match.start()]} {text[zone.end() :]}"
    year, month, day = _day(text, day_first)
    if not 1000 <= year <= 2999:
        raise ValueError(text)
    return datetime(year, month, day, tzinfo=UTC) + clock


def day_order(texts: list[str]) -> bool | None:
    """Whether a column's dates put the day first, if any of them proves it."""
    found = (re.match(r"\s*(\d\d?)[/.-](\d\d?)[/.-]\d", text) for text in texts)
    pairs = [(int(match[1]), int(match[2])) for match in found if match]
    first, second = any(a > 12 for a, _ in pairs), any(b > 12 for _, b in pairs)
    return None if first == second else first


def iso(time: datetime) -> str:
    """ISO 8601 in UTC, with as many decimals as the time needs."""
    text = time.astimezone(UTC).replace(tzinfo=None).isoformat(timespec="microseconds")
    return text.removesuffix("000").removesuffix(".000") + "Z"


def _since_midnight(match: re.Match[str]) -> timedelta | None:
    hour, minute = int(match[1]), int(match[2])
    second = float(f"{match[3] or 0}.{match[4] or 0}")
    if hour > (12 if match[5] else 24) or minute > 59 or second >= 61:
        return None
    if match[5]:
        hour = hour % 12 + (12 if match[5] == "p" else 0)
    return timedelta(hours=hour, minutes=minute, seconds=second)


def _day(text: str, day_first: bool | None) -> tuple[int, int, int]:
    words = [word for word in re.findall(r"[a-z]+", text) if not _FILLER.fullmatch(word)]
    digits = re.findall(r"[0-9]+", text)
    if any(len(digit) > 4 for digit in digits):
        raise ValueError(text)
    numbers = [int(digit) for digit in digits]
    if len(words) == 1 and words[0] in _MONTHS and len(numbers) == 2:
        year, day = numbers if len(digits[0]) == 4 else numbers[::-1]
        return _century(year), _MONTHS[words[0]], day
    if words or len(numbers) != 3:
        raise ValueError(text)
    a, b, c = numbers
    if len(digits[0]) == 4 or a > 31:
        return _century(a), b, c
    if day_first is None and a != b and max(a, b) <= 12:
        raise AmbiguousDate(text)
    if a > 12 if day_first is None else day_first:
        return _century(c), b, a
    return _century(c), a, b


def _century(year: int) -> int:
    """Two digits name a year from 1950 to 2049."""
    return year if year >= 100 else year + (1900 if year >= 50 else 2000)
