"""Finding a sensor that is alive but wrong: reversed, off its clock, or recording its own noise.

One such station turns every direction, and the fit then spreads the blame over its neighbours.
So each suspect is judged against the wave that the others give without it.
"""

from dataclasses import replace

import numpy as np

from .._core.types import Floats
from . import planning, waves
from .alignment import Aligner
from .bands import masked_median
from .block import Block
from .gather import live
from .polarization import polarization
from .solving import solve

_WINDOWS = 8
_SUSPECTS = 8
_SUSPICIOUS = 0.96
"""No station is tried while all correlate better than this with the waves fitted."""
_AGREEING = 0.85
_STRAY = 0.75


def screen(whole: Block, strength: Floats) -> dict[int, float]:
    """The stations to leave out of a band, each with its correlation with the others' wave.

    They are judged on the windows of greatest ``strength``, and are a quarter of all at most.
    """
    chosen = _strongest(whole.starts, strength, whole.motion.window)
    nodes = 2 * planning.nodes_needed(whole.layout, whole.limit, whole.motion.bins[-1]) - 1
    block = replace(
        whole,
        starts=whole.starts[chosen],
        usable=whole.usable[chosen],
        nodes=min(nodes, whole.nodes),
    )
    strays: dict[int, float] = {}
    for _ in range(live(block.usable, block.direction).any(axis=0).sum() // 4):
        if (stray := _stray(block)) is None:
            break
        strays[stray[0]] = stray[1]
        block.usable[:, stray[0]] = False
    return strays


def _strongest(starts: Floats, strength: Floats, window: float) -> list[int]:
    """A few windows that overlap little, and have a twentieth of the greatest strength."""
    left, chosen = strength * (strength >= strength.max() / 20), []
    while len(chosen) < _WINDOWS and left.any():
        chosen.append(int(left.argmax()))
        left = left * (np.abs(starts - starts[chosen[-1]]) >= 0.49 * window)
    return chosen


def _stray(block: Block) -> tuple[int, float] | None:
    """The one station without which the rest agree far better, if there is one."""
    aligner = _aligner(block)
    together = _together(aligner, block.max_waves)
    present = np.flatnonzero(np.isfinite(together))
    if present.size < 4 or together[present].min() > _SUSPICIOUS:
        return None
    suspects = present[np.argsort(together[present], kind="stable")[:_SUSPECTS]]
    trials = [_without(block, aligner, suspect) for suspect in suspects]
    match, misfit, odds = (np.array(values) for values in zip(*trials, strict=True))
    best = int(misfit.argmin())
    station = int(suspects[best])
    own, usual = match[best, station], np.median(match[best, present[present != station]])
    # In a small array, leaving out a sound station can let the rest fit a wrong wave as well.
    rivals = (misfit < 3 * misfit[best]) & ~(match[:, station] < _STRAY)
    proven = (
        usual > _AGREEING
        and own < min(_STRAY, 1 - 4 * (1 - usual))
        and odds[best] < 0.01
        and misfit[best] < 0.7 * (1 - together[present]).mean()
        and not rivals.any()
    )
    return (station, float(own)) if proven else None


def _aligner(block: Block) -> Aligner:
    fixed = block.direction
    return block.aligner(
        polarization(block.motion, block.starts, block.usable)[0] if fixed is None else fixed
    )


def _together(aligner: Aligner, most: int) -> Floats:
    """Each station's correlation with the waves, one or more, that all the stations give."""
    aligned = aligner.align()
    if not aligned.windows.size:
        return np.full(len(aligner.layout.codes), np.nan)
    groups = solve("fk", aligner, aligned, most)
    return _median(np.concatenate([found.fit.correlations for found in groups]))


def _without(block: Block, everyone: Aligner, suspect: int) -> tuple[Floats, float, float]:
    """Each station's correlation with the beam of the others, which never holds the suspect.

    Also returns the share of the others' power that their wave leaves, halved so as to compare
    with one minus a correlation, and the odds that noise fits as well.
    """
    usable = block.usable.copy()
    usable[:, suspect] = False
    aligner = _aligner(replace(block, usable=usable))
    aligned = aligner.align()
    if not aligned.windows.size:
        return np.full(usable.shape[1], np.nan), np.inf, 1.0
    cut = everyone.cut(aligned.windows, aligned.origin)
    kept = aligned.cut.spectra
    beam, count = kept.sum(axis=2, keepdims=True), aligned.cut.used.sum(axis=1)
    scale = np.linalg.norm(beam - kept, axis=1) * np.linalg.norm(cut.spectra, axis=1)
    match = ((beam - kept).conj() * cut.spectra).real.sum(axis=1) / np.where(
        scale > 0, scale, np.nan
    )
    share = (np.abs(beam) ** 2).sum(axis=(1, 2)) / (count * (np.abs(kept) ** 2).sum(axis=(1, 2)))
    odds = waves.chance(share, waves.freedom(kept), count, aligner.trials(aligned))
    return _median(match), float(np.median(1 - share)) / 2 + 1e-4, float(np.median(odds))


def _median(values: Floats) -> Floats:
    """Over the windows in which a station has a value; NaN if it has none."""
    known = np.isfinite(values.T)
    return np.where(known.any(axis=1), masked_median(values.T, known), np.nan)
