"""Whose each row is, including a row whose ID is blank."""

from __future__ import annotations

import numpy as np
import pandas as pd

from referral_core.arrays import Ints
from referral_core.cohort.rows.visits import cell_codes

# A column describes the person, and not the visit, if it changes for at most this share of them.
_STEADY = 0.1


def people_of_rows(table: pd.DataFrame, ids: Ints) -> Ints:
    """Each row's person, numbered in order of appearance.

    A row without an ID is never analysed. It goes with the person whom it otherwise describes, who is then
    reported with it: analysed without that row, they could lose their event.
    """
    blank = ids < 0
    owner = np.where(blank, -1 - np.arange(len(ids)), ids)
    if blank.any() and len(np.unique(owner)) < len(owner):
        traits = _traits(table, ids)
        described = traits >= 0
        named = pd.DataFrame({"traits": traits, "id": ids})[~blank & described].drop_duplicates()
        only = named.drop_duplicates("traits", keep=False).set_index("traits").id
        above = np.maximum.accumulate(np.where(blank, 0, np.arange(len(ids))))
        like_above = ~blank[above] & (traits == traits[above])
        found = np.where(like_above, ids[above], pd.Series(traits).map(only).fillna(-1).to_numpy(np.intp))
        owner = np.where(blank & described, np.where(found >= 0, found, ids.max() + 1 + traits), owner)
    return pd.factorize(owner)[0]


def _traits(table: pd.DataFrame, ids: Ints) -> Ints:
    """Equal for rows that agree in every column that describes a person, and -1 if those are all blank."""
    traits, filled = np.zeros(len(ids), np.intp), np.zeros(len(ids), bool)
    with_several = (np.bincount(ids[ids >= 0]) > 1).sum()
    for _, column in table.items():
        codes = cell_codes(column)
        values = pd.Series(codes[ids >= 0]).groupby(ids[ids >= 0]).nunique()
        if (codes[ids < 0] >= 0).any() and (values > 1).sum() <= _STEADY * with_several:
            traits = pd.factorize(traits * (codes.max() + 2) + codes + 1)[0]
            filled |= codes >= 0
    return np.where(filled, traits, -1)
