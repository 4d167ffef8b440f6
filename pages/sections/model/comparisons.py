"""The Model page's jobs that run on request: the bootstrap, other families, and a fit for each group."""

import math
from collections.abc import Callable
from dataclasses import replace

import streamlit as st

from pages.shared import controls, longer_analyses, state, widgets
from referral_core.analysis.answer import Answer, answer_for
from referral_core.analysis.longer_analyses import delayed_entry_families
from referral_core.analysis.results import Fitted, Results
from referral_core.community.groups import REGION
from referral_core.inference.comparisons import GroupFits, family_comparison
from referral_core.inference.equal_effects import EqualEffects
from referral_core.parallel.repeats import MOST_REPEATS
from referral_core.report.charts import community, effects, progression, referral
from referral_core.report.tables import models
from referral_core.report.words.regions import effects_sentence


def sections() -> dict[str, Callable[[Answer], None]]:
    """The jobs that refit the model that the user chose."""
    if controls.models_referral():
        return {"Bootstrap": _bootstrap, "Compare distributions": _families, "Fit each group": _groups}
    return {"Compare distributions": _delayed_entry_families, "Fit each group": _delayed_entry_groups}


def _bootstrap(answer: Answer) -> None:
    st.write(
        "Refit on people drawn with replacement, for intervals that lean less on the model. "
        f"You can ask for up to {MOST_REPEATS:,} resamples."
    )
    if not answer.fit:
        widgets.missing(answer.fit)
        return
    with st.container(horizontal=True):
        method = widgets.chosen_method(answer, "bootstrap") or answer.fit.method
        # No max_value: the box would keep a larger number to itself, and the last one would be run.
        state.bound(st.number_input, "Resamples", "resamples", min_value=2, step=100, width=160)
    if (resampled := longer_analyses.result(f"bootstrap:{method}", answer, "Run the bootstrap")) is None:
        return
    if resampled.failed:
        st.warning("Some resamples could not be fitted, and are not in this table. The note below says why.")
    widgets.table(models.bootstrap(answer, answer.fits[method], resampled))


def _families(answer: Answer) -> None:
    st.write(
        "Fit every family by full likelihood. The generalized gamma contains the Weibull, gamma and "
        "log-normal, so those three are tested against it. The spline is tested against the Weibull."
    )
    if (fitted := longer_analyses.result("families", answer, "Compare the families")) is not None:
        widgets.table(models.families(family_comparison(fitted)))
        widgets.chart(progression.by_family(answer, fitted), "families", table_open=True)


def _delayed_entry_families(answer: Answer) -> None:
    st.write("Fit the delayed-entry regression with every family. The headline curve needs none of them.")
    compared = widgets.on_request(
        "Compare the families",
        "delayed-entry families",
        "Fitting each family",
        lambda _: delayed_entry_families(answer.cohort),
    )
    if compared is not None:
        widgets.table(models.families(compared))


def _groups(answer: Answer) -> None:
    st.write("Give each region, hospital or period a fit of its own, and test whether the effects differ.")
    if not _groups_are_chosen():
        return
    method = widgets.chosen_method(answer, "groups") or "full"
    if (fitted := longer_analyses.result(f"groups:{method}", answer, "Fit each group")) is None:
        return
    _test_of_effects(fitted.effects)
    widgets.chart(effects.risk_in_each_group(answer, fitted), "group_rates", table_open=True)
    widgets.chart(effects.forest_by_group(answer, fitted), "group_forest")
    if fitted.fits:
        _one_group(answer, fitted)


def _one_group(answer: Answer, fitted: GroupFits) -> None:
    fit = fitted.fits[st.selectbox("Look at one group", list(fitted.fits), width=360)]
    results = Results(Fitted(fit.cohort, answer.model, {fit.method: fit}))
    own = answer_for(answer.source, replace(answer.analysis, horizon=answer.horizon), results)
    widgets.chart(referral.mixture(own), "group_mixture")
    widgets.chart(community.covariate_mix(own), "group_mix")


def _delayed_entry_groups(answer: Answer) -> None:
    st.write("Give each region, hospital or period its own delayed-entry curve.")
    if not _groups_are_chosen():
        return
    widgets.chart(progression.by_group(answer, REGION), "group_curves", table_open=True)
    if model := answer.results.fitted.regional_model:
        _test_of_effects(model.effects)
    else:
        widgets.missing(model, "The groups' effects cannot be compared.")


def _groups_are_chosen() -> bool:
    if controls.group_column() is None:
        return False
    label = "Community has figures for every region, however small"
    widgets.link("community.py", label, "Regions")
    return True


def _test_of_effects(tests: EqualEffects) -> None:
    if math.isnan(tests.p):
        widgets.paragraph(effects_sentence(tests))
    else:
        widgets.table(models.equal_effects(tests))
