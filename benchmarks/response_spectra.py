"""Response spectra and RotD at 100 periods, against pyRotd, on one thread.

The record is synthetic: 16,384 samples at 200 Hz, a length that suits pyRotd's transforms.
"""

import warnings

import numpy as np
from _timing import compare, seconds

from basinwave.motion import response_spectrum, rotd
from basinwave.spectra.filters import butterworth

with warnings.catch_warnings(action="ignore"):
    import pyrotd

DT = 0.005
PERIODS = np.geomspace(0.01, 10, 100)


def accelerograms() -> np.ndarray:
    late = np.maximum(DT * np.arange(16384) - 5, 0) / 2
    noise = np.random.default_rng(0).normal(size=(2, late.size)) * late**2 * np.exp(-late)
    return butterworth(noise, DT, highpass=0.4, lowpass=15, order=2)


def check(ours: np.ndarray, theirs: np.ndarray) -> None:
    """pyRotd's oscillators wrap round and it reads peaks at samples, so 3% is agreement."""
    error = np.abs(ours / theirs - 1)
    print(
        f"  the answers differ by {np.median(error):.2%} at the median, {error.max():.2%} at most"
    )
    assert error.max() < 0.03


def main() -> None:
    pyrotd.processes = 1
    first, second = accelerograms()

    def their_spectrum() -> np.ndarray:
        return pyrotd.calc_spec_accels(DT, first, 1 / PERIODS).spec_accel

    def their_rotd() -> np.ndarray:
        table = pyrotd.calc_rotated_spec_accels(
            DT, first, second, 1 / PERIODS, percentiles=[50, 100]
        )
        return table.spec_accel.reshape(-1, 2).T

    for task, ours, theirs in (
        ("Response spectrum", lambda: response_spectrum(first, DT, PERIODS).psa, their_spectrum),
        ("RotD50 and RotD100", lambda: rotd(first, second, DT, PERIODS).psa, their_rotd),
    ):
        compare(f"{task}, 100 periods", seconds(ours), "pyRotd", seconds(theirs))
        check(ours(), theirs())


if __name__ == "__main__":
    main()
