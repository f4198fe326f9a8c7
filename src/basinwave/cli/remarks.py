"""What a run has to say besides its tables: the summary, its doubts and what it left out."""

import sys
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from .._core.names import counted
from .analysis import printable

_WARNINGS_PRINTED = 5


@dataclass
class Remarks:
    """``warnings`` are (file or station, text), and ``skipped`` are (path, reason)."""

    summary: list[str] = field(default_factory=list)
    warnings: list[tuple[str, str]] = field(default_factory=list)
    skipped: list[tuple[str, str]] = field(default_factory=list)

    def warnings_table(self) -> pd.DataFrame:
        """Each warning once, those about the whole run first."""
        rows = sorted(dict.fromkeys(self.warnings), key=lambda doubt: bool(doubt[0]))
        return pd.DataFrame(rows, columns=["about", "warning"])

    def skipped_table(self) -> pd.DataFrame:
        return pd.DataFrame(sorted(self.skipped), columns=["path", "reason"])

    def show(self, out: Path, *, has_report: bool) -> None:
        """Print a few warnings, the summary, and where the rest is."""
        doubts = list(self.warnings_table().itertuples(index=False))
        shown = [d for d in doubts if not d.about or len(doubts) <= _WARNINGS_PRINTED]
        shown = shown[:_WARNINGS_PRINTED]
        for about, message in shown:
            print(printable(f"Warning: {about}{': ' if about else ''}{message}"), file=sys.stderr)
        lines = list(self.summary)
        if len(doubts) > len(shown):
            lines.append(f"{counted(len(doubts), 'warning')}: see {out / 'warnings.csv'}")
        if self.skipped:
            lines.append(
                f"{counted(len(self.skipped), 'input')} skipped: see {out / 'skipped.csv'}"
            )
        lines.append(f"Report: {out / 'report.html'}" if has_report else f"Tables: {out}")
        print(printable("\n".join(lines)))
