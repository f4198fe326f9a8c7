"""Answers from elsewhere: pyprop8, and the exact series for a semicircular valley."""

import contextlib
import io

import numpy as np
from scipy.special import h2vp, hankel2, jv, jvp


def pyprop8_displacement(model, source, east, north, *, dt, samples, lead, k_max, k_count):
    """pyprop8's seismograms in metres, by station, (east, north, up) and time. k is in rad/km."""
    with contextlib.redirect_stdout(io.StringIO()):
        import pyprop8
        from pyprop8.utils import make_moment_tensor, rtf2xyz

    columns = (model.thickness, model.vp, model.vs, model.density)
    layers = np.column_stack(columns) / 1000
    layers[-1, 0] = np.inf
    if source.tensor_n_m is None:
        moment = 10 ** (1.5 * source.magnitude + 9.1)
        tensor = make_moment_tensor(source.strike_deg, source.dip_deg, source.rake_deg, moment)
    else:
        rr, tt, pp, rt, rp, tp = source.tensor_n_m
        tensor = np.array([[rr, rt, rp], [rt, tt, tp], [rp, tp, pp]])
    # Kilometres and g/cm³ make its unit of moment 1e18 N·m and its displacements kilometres.
    point = pyprop8.PointSource(
        0, 0, source.depth_m / 1000, rtf2xyz(tensor) / 1e15, np.zeros((3, 1)), 0
    )
    receivers = pyprop8.ListOfReceivers(np.array(east) / 1000, np.array(north) / 1000, depth=0)

    _, displacement = pyprop8.compute_seismograms(
        pyprop8.LayeredStructureModel(layers.tolist()),
        point,
        receivers,
        samples,
        dt,
        source_time_function=lambda w: source.rate_spectrum(w) * np.exp(-1j * w * lead),
        show_progress=False,
        stencil_kwargs={"kmin": 0, "kmax": k_max, "nk": k_count},
    )
    return displacement


def semicircle_sh(x, frequency, *, radius, fill, rock, incidence):
    """Surface motion for a unit SH wave from the west (Trifunac 1971).

    ``fill`` and ``rock`` are (shear velocity, density); the velocity may be complex.
    """
    inner, outer = (2 * np.pi * frequency / speed for speed, _ in (fill, rock))
    contrast = fill[0] * fill[1] / (rock[0] * rock[1])
    n = np.arange(60)[:, None]
    a, b = inner * radius, outer * radius
    free = np.where(n, 4, 2) * (-1j) ** n * np.cos(n * np.radians(90 - incidence))
    determinant = jv(n, a) * h2vp(n, b) - contrast * jvp(n, a) * hankel2(n, b)
    inside = free * (jv(n, b) * h2vp(n, b) - jvp(n, b) * hankel2(n, b)) / determinant
    scattered = free * (contrast * jvp(n, a) * jv(n, b) - jv(n, a) * jvp(n, b)) / determinant
    r, side = np.abs(x), np.where(x < 0, -1.0, 1.0) ** n
    far = (scattered * hankel2(n, outer * np.maximum(r, radius)) * side).sum(axis=0)
    far += 2 * np.exp(-1j * outer * np.sin(np.radians(incidence)) * x)
    return np.where(r < radius, (inside * jv(n, inner * r) * side).sum(axis=0), far)
