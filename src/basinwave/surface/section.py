"""Traces made ready for a record section."""

from dataclasses import replace

from ..spectra.filters import butterworth
from ..spectra.fourier import detrend, tukey
from .traces import Trace


def band_limited(trace: Trace, band: tuple[float, float], last: float) -> Trace:
    """The trace in ``band`` (Hz) up to ``last`` seconds after the origin, thinned for drawing."""
    high = min(band[1], 0.4 / trace.dt)
    tapered = detrend(trace.data) * tukey(trace.data.size, 0.03)
    passed = butterworth(tapered, trace.dt, highpass=min(band[0], high / 1.2), lowpass=high)
    cut = replace(trace, data=passed).between(0, last)
    step = max(int(0.12 / high / trace.dt), 1)
    return replace(cut, data=cut.data[::step].copy(), dt=step * cut.dt)
