"""Everyday names for the parameters of referral, and for the clinic's rates."""

import pandas as pd

from referral_core.analysis.results import Results
from referral_core.analysis.settings import Wording
from referral_core.inference.clinic_rates import DEATHS
from referral_core.inference.fitted_model import Fit, options_of
from referral_core.report.words.effects import design_sentences
from referral_core.report.words.further import ancillary_meanings


def component_names(mixture: pd.DataFrame) -> list[str]:
    """Where on the way from onset to the event each component lies."""
    masses = {0.0: "at onset", 1.0: "at the event"}
    return [
        masses[a] if a == b else f"{a:g} to {b:g}" for a, b in zip(mixture.start, mixture.end, strict=True)
    ]


def with_named_groups(mixture: pd.DataFrame, fit: Fit) -> pd.DataFrame:
    """A covariate's groups get its name, as a bare "0" or "yes" would say nothing."""
    by = options_of(fit).referral_by
    if "group" not in mixture or by not in fit.cohort.covariates:
        return mixture
    return mixture.assign(group=[f"{by}: {group}" for group in mixture.group])


def named_shares(mixture: pd.DataFrame, fit: Fit) -> pd.DataFrame:
    """The numbers of a fit's mixture, or of its bootstrap's, by name."""
    names = [f"Share referred (π): {name}" for name in component_names(mixture)]
    if "group" in mixture:
        groups = with_named_groups(mixture, fit).group
        names = [f"{name} ({group})" for name, group in zip(names, groups, strict=True)]
    return mixture.loc[:, "estimate":].set_axis(names)


def named_rates(rates: pd.DataFrame, fit: Fit) -> pd.DataFrame:
    age = fit.clinic_rates.attrs.get("age")
    at_age = {} if age is None else {DEATHS: f"{DEATHS}, at age {age:.0f}"}
    return rates.rename(lambda name: at_age.get(name, str(name)).capitalize())


def parameters_note(results: Results, wording: Wording) -> str:
    """For under the table of estimates and standard errors."""
    design = results.cohort.design_spec
    said = [
        "Standard errors are in brackets. The intercept and the risk factors act on the log of the time to "
        f"{wording.event}, in years, so a negative effect shortens it "
        f"({ancillary_meanings(results.model.family)}). The naive regression ignores how people reached the "
        "clinic."
    ]
    if not design.is_plain:
        said.append("The terms of a curve or an interaction mean little one by one: read the ratios above.")
    return " ".join([*said, design_sentences(results.cohort)]).strip()
