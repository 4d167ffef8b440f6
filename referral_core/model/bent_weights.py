"""Weights for a stretch's nodes that integrate anything smooth, times a known function with bends in it.

Plain weights could not follow the bends. The smooth thing is taken as the polynomial through its values at
the nodes, and that polynomial is integrated against the function between one bend and the next.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache

import numpy as np
from numpy.polynomial.legendre import legvander

from referral_core.arrays import Floats, Ints
from referral_core.model.stretch import Stretch, gauss_legendre

_NODES_PER_PART = 6
# Weights are made for one of these few sizes, so that a fit need not make them again as its size changes.
_AMPLE_SIZES = (24, 58, 160)


def ample(stretch: Stretch) -> Stretch:
    return Stretch(stretch.start, stretch.end, next(size for size in _AMPLE_SIZES if size >= stretch.size))


def for_fewer_nodes(weights: Floats, size: int) -> Floats:
    """From the weights of an `ample` stretch, those for this many nodes."""
    return _to_fewer_nodes(size, weights.shape[-2]) @ weights


def bent_weights(stretch: Stretch, functions: Callable[[Floats, Ints], Floats], bends: Floats) -> Floats:
    """(functions, nodes, people), for functions that may bend at the times `bends` (people, any).

    The stretch is cut into even panels, and those into parts at the bends. `functions` is given the times
    (6, parts) and whose each part is. Each panel then needs only the functions' moments.
    """
    panels, people = stretch.size // 3, len(stretch.start)
    owner, begins, ends = _parts(stretch, panels, bends)
    roots, weights = (values[:, None] for values in gauss_legendre(_NODES_PER_PART))
    place, root_per_panel = begins + (ends - begins) * roots, stretch.root_length[owner] / panels
    root = np.sqrt(stretch.start)[owner] + root_per_panel * place
    terms = functions(root**2, owner) * (root * weights * (2 * root_per_panel * (ends - begins)))

    panel = begins.astype(np.intp)
    offset, cell = place - (panel + 0.5), panel * people + owner
    moments = np.empty((len(terms), _NODES_PER_PART, panels * people))
    for power in range(_NODES_PER_PART):
        moments[:, power] = [np.bincount(cell, parts, panels * people) for parts in terms.sum(axis=1)]
        terms *= offset
    return _moments_to_weights(stretch.size, panels) @ moments.reshape(len(terms), -1, people)


def _parts(stretch: Stretch, panels: int, bends: Floats) -> tuple[Ints, Floats, Floats]:
    """Whose each part is, and where it begins and ends, in panels from the start."""
    start, end, length = stretch.start[:, None], stretch.end[:, None], stretch.root_length[:, None]
    within = np.minimum(np.maximum(bends, start), end)
    cuts = (np.sqrt(within) - np.sqrt(start)) / np.where(length > 0, length, 1.0) * panels
    edges = np.sort(np.hstack([np.tile(np.arange(panels + 1.0), (len(cuts), 1)), cuts]), axis=1)
    owner, part = np.nonzero(np.diff(edges, axis=1))
    return owner, edges[owner, part], edges[owner, part + 1]


def _through_nodes(size: int, along: Floats) -> Floats:
    """(*along, nodes): at points from 0 to 1, each polynomial that is 1 at one node and 0 at the rest."""
    roots, weights = gauss_legendre(size)
    in_legendre = weights[:, None] * legvander(2 * roots - 1, size - 1) * (2 * np.arange(size) + 1)
    return legvander(2 * along - 1, size - 1) @ in_legendre.T


@cache
def _to_fewer_nodes(size: int, more: int) -> Floats:
    return _through_nodes(size, gauss_legendre(more)[0]).T


@cache
def _moments_to_weights(size: int, panels: int) -> Floats:
    """(nodes, powers × panels): those polynomials, in powers of the offset within each panel."""
    in_panel = gauss_legendre(_NODES_PER_PART)[0]
    values = _through_nodes(size, (np.arange(panels)[:, None] + in_panel) / panels)
    in_powers = np.linalg.solve(np.vander(in_panel - 0.5, increasing=True), values).astype(float)
    return in_powers.T.reshape(size, -1)
