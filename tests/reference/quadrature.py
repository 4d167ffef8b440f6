"""Gauss–Legendre nodes for one integral for each person."""

import numpy as np
from scipy import special

_NODES, _WEIGHTS = (column[:, None] for column in special.roots_sh_legendre(12))


def nodes(low, high, cuts):
    """Points and weights, each (nodes, people), from low to high. The integrand may jump or bend at cuts."""
    high = np.maximum(low, high)
    edges = np.sort(np.clip(np.broadcast_arrays(low, high, *cuts), low, high), axis=0)
    start, width = edges[:-1, None], np.diff(edges, axis=0)[:, None]
    needed = width.any(axis=(1, 2))
    points, weights = start[needed] + width[needed] * _NODES, width[needed] * _WEIGHTS
    shape = (needed.sum() * len(_NODES), edges.shape[1])
    return points.reshape(shape), weights.reshape(shape)
