"""The report of synthetic pulses."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.figure import Figure as Canvas

from ..._core.types import Floats
from ...records import Record
from ..page import Block, Figure, Page, Section, Table
from ..style import BLACK, plain

_MOST_TRACES = 30
_HEADINGS = {
    "frequency_hz": "Frequency (Hz)",
    "velocity_m_s": "Velocity (m/s)",
    "back_azimuth_deg": "Back azimuth (°)",
    "amplitude": "Amplitude",
    "onset_s": "Onset (s)",
}


def pulses_page(records: Sequence[Record], pulses: pd.DataFrame, answer: str) -> Page:
    shown = records[:_MOST_TRACES]
    strongest = int(np.argmax([channel.data.std() for channel in shown[0].channels]))
    traces = {record.station: record.channels[strongest].data for record in shown}
    name = ("East", "North", "Vertical")[strongest - len(shown[0].channels)]
    formats = dict.fromkeys(_HEADINGS.values(), "g")
    blocks: list[Block] = [
        Figure("pulses", f"{name} motion, on one scale.", partial(_section, traces, shown[0].dt)),
        Table(
            pulses[list(_HEADINGS)].rename(columns=_HEADINGS), "Also in pulses.csv.", {}, formats
        ),
    ]
    return Page("Pulses", answer, [Section("Records", blocks)], notice="These data are synthetic.")


def _section(traces: dict[str, Floats], dt: float, figure: Canvas) -> None:
    ax = figure.add_subplot()
    peak = max(np.abs(data).max() for data in traces.values()) or 1
    for level, data in enumerate(traces.values()):
        ax.plot(dt * np.arange(data.size), 0.6 * data / peak - level, color=BLACK, lw=0.5)
    ax.set_yticks(-np.arange(len(traces)), [plain(code) for code in traces])
    ax.set(xlabel="Stamped time (s)", ylabel="Station")
    ax.margins(x=0)
