"""The steps of ``basinwave transfer``."""

from functools import partial
from pathlib import Path
from typing import Annotated

import numpy as np
import pandas as pd
from pydantic import Field

from .._core.settings import Settings
from ..earth.shear import transfer_function
from ..site.taxonomy import resonances
from .run import Run
from .site_run import read_profile


class TransferOptions(Settings):
    model: Path
    frequencies_hz: tuple[Annotated[float, Field(ge=0)], ...] | None = None
    within_m: Annotated[float, Field(ge=0)] | None = None
    incidence_deg: Annotated[float, Field(ge=0, lt=90)] = 0.0


def run_transfer(run: Run, options: TransferOptions) -> None:
    """Write transfer.csv, and say where the model resonates."""
    model = read_profile(run, options.model)
    response = partial(
        transfer_function, model, within=options.within_m, incidence=options.incidence_deg
    )
    frequency = np.array(options.frequencies_hz or np.geomspace(0.05, 50, 1201))
    values = response(frequency)
    table = pd.DataFrame(
        {
            "frequency_hz": frequency,
            "amplitude": np.abs(values),
            "phase_deg": np.degrees(np.angle(values)) + 0.0,
        }
    )
    run.table("transfer.csv", table)
    base = (
        "outcrop" if options.within_m is None else f"the motion within, at {options.within_m:g} m"
    )
    peaks = resonances(model, options.within_m, options.incidence_deg)
    answer = f"Surface over {base}: no peak."
    if peaks.size:
        height = abs(response(peaks[0])[0])
        bounded = options.within_m is None or model.damping.any()
        answer = (
            f"Surface over {base}: the first peak is {f'{height:.3g}' if bounded else 'unbounded'} "
            f"at {peaks[0]:.4g} Hz (period {1 / peaks[0]:.3g} s)."
        )
    run.say(answer)
    if run.wants_report:
        from ..report.site.transfer import transfer_page

        run.report(transfer_page(answer, model, response, table, peaks))
