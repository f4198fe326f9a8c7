"""Users' text made harmless where it could be taken for something else."""

import hashlib
import re
import unicodedata
from collections.abc import Collection
from itertools import islice

_DEVICES = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)


def inert(text: str) -> str:
    """Text for a CSV cell that no spreadsheet will run as a formula."""
    text = text.replace("\r", " ")
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text


def slug(text: str) -> str:
    """Text as a file name or anchor. Changed text gets a short digest, so names stay distinct."""
    letters = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    safe = re.sub(r"[^A-Za-z0-9_.-]+", "_", letters).strip("._-")[:80]
    if safe == text and text and not _DEVICES.fullmatch(text):
        return text
    digest = hashlib.sha256(text.encode("utf-8", "replace")).hexdigest()[:6]
    return f"{safe.replace('.', '_') or 'unnamed'}-{digest}"


def counted(count: int, noun: str) -> str:
    """'1 record', '2 records'."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(items: Collection[object]) -> str:
    """The first few items, for a message."""
    return ", ".join(map(str, islice(items, 10))) + (", …" if len(items) > 10 else "")
