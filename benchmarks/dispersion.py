"""Group velocities of a five-layer crust at 60 periods, against disba and pysurf96."""

import warnings
from functools import partial

import disba
import numpy as np
import pysurf96
from _timing import compare, seconds

import basinwave as bw

CRUST = bw.LayeredModel(
    thickness=[2000, 3000, 12000, 28000, 0],
    vp=[2930, 5200, 5900, 6600, 8000],
    vs=[1710, 3000, 3400, 3800, 4600],
    density=[2100, 2400, 2700, 2900, 3300],
)
IN_KM = [column / 1e3 for column in (CRUST.thickness, CRUST.vp, CRUST.vs, CRUST.density)]
CALLS = 200


def ours(periods: np.ndarray, wave: str, mode: int) -> np.ndarray:
    return bw.surface.dispersion(CRUST, periods, wave=wave, mode=mode).group_velocity


def with_disba(periods: np.ndarray, wave: str, mode: int) -> np.ndarray:
    return 1e3 * disba.GroupDispersion(*IN_KM)(periods, mode, wave).velocity


def with_surf96(periods: np.ndarray, wave: str, mode: int) -> np.ndarray:
    options = {"wave": wave, "mode": mode + 1, "velocity": "group", "flat_earth": True}
    return 1e3 * pysurf96.surf96(*IN_KM, periods, **options)


def many(solver: partial) -> None:
    for _ in range(CALLS):
        solver()


def main() -> None:
    warnings.filterwarnings("ignore", module="pysurf96")
    for wave, mode, longest in [("rayleigh", 0, 40), ("love", 0, 40), ("rayleigh", 1, 12)]:
        task = np.geomspace(2, longest, 60), wave, mode
        time = seconds(partial(many, partial(ours, *task)))
        for name, peer in {"disba": with_disba, "pysurf96": with_surf96}.items():
            # The peers difference two periods, which costs them a few parts in a thousand.
            np.testing.assert_allclose(peer(*task), ours(*task), rtol=0.01)
            theirs = seconds(partial(many, partial(peer, *task)))
            compare(f"{CALLS} curves of {wave.title()} mode {mode}", time, name, theirs)


if __name__ == "__main__":
    main()
