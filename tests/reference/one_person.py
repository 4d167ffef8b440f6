"""Single terms on a very fine grid, for times and parameters too extreme for `Model`'s coarser one."""

from itertools import pairwise

import numpy as np
from scipy import special

_NODES, _WEIGHTS = special.roots_sh_legendre(12)


def integral(function, low, high, cuts=(), panels=150):
    """∫ function(t) dt, on a log-time grid that is fine near each end and each cut."""
    low, high = max(low, 1e-140), min(high, 1e140)
    edges = np.log([low, *sorted(cut for cut in cuts if low < cut < high), high]) if high > low else []
    total = 0.0
    for a, b in pairwise(edges):
        graded = np.geomspace(1e-7, 1, panels) * (b - a)
        grid = np.unique(np.concatenate([[a, b], a + graded[:-1], b - graded[:-1]]))
        t = np.exp(grid[:-1, None] + np.diff(grid)[:, None] * _NODES)
        with np.errstate(all="ignore"):
            values = function(t)
        total = total + np.sum(np.nan_to_num(values) * t * np.diff(grid)[:, None] * _WEIGHTS, axis=(-2, -1))
    return total


def censored_term(times, start, end, r, x):
    """The density of referral at r, uniform on (start·T, end·T], with T > x."""
    last = r / start if start else np.inf
    return integral(lambda t: times.pdf(t) / (t * (end - start)), max(x, r / end), last, cuts=[1.0])


def waiting_term(times, start, end, u, h):
    """P(R < u, T > h) for a uniform piece, or for a point mass if start == end."""
    last = u / start if start else np.inf
    if start == end:
        return integral(times.pdf, h, last, cuts=[1.0])
    return integral(
        lambda t: times.pdf(t) * np.minimum((u / t - start) / (end - start), 1), h, last, [u / end, 1.0]
    )
