"""The Model page's longer jobs, each run on request."""

import math

import streamlit as st
from referral_core.analysis.uncorrected import Uncorrected
from referral_core.report.charts.bars import mix_chart
from referral_core.report.charts.curves import families_chart
from referral_core.report.charts.mixture import mixture_chart
from referral_core.report.words.further import bootstrap_note, failed_resamples
from referral_core.report.words.tables import FAMILY_NOTE, bootstrap_table, family_table

from pages.sections.model import controls
from pages.shared import extras, state, widgets
from referral_core.analysis.results import Results
from referral_core.inference.comparisons import Fits, GroupFits, family_comparison
from referral_core.inference.equal_effects import EqualEffects
from referral_core.parallel.repeats import MOST_REPEATS
from referral_core.report.charts.effects import groups_forest_chart, groups_rate_chart
from referral_core.report.words.progression import proviso_note
from referral_core.report.words.regions import effects_sentence, effects_table
from referral_core.report.words.several_fits import named_warnings


def bootstrap(results: Results) -> None:
    st.write(
        "Refit on people drawn with replacement, for intervals that lean less on the model. "
        f"You can ask for up to {MOST_REPEATS:,} resamples."
    )
    if results.main_fit is None:
        return
    with st.container(horizontal=True):
        fit = widgets.chosen_fit(results, "bootstrap")
        # No max_value: the box would keep a larger number to itself, and the last one would be run.
        count = state.bound(st.number_input, "Resamples", "resamples", min_value=2, step=100, width=160)
    resampled = extras.result(f"bootstrap:{fit.method}", results, "Run the bootstrap")
    if resampled is None:
        return
    if resampled.failed:
        reasons = failed_resamples(resampled)
        st.warning(
            f"{resampled.failed} of {count} resamples could not be fitted and are not in this table, so its "
            f"intervals may be too narrow. {widgets.plain(reasons)}"
        )
    widgets.table(bootstrap_table(fit, resampled))
    widgets.caption(f"{bootstrap_note(fit, resampled)} {proviso_note(results)}")
    widgets.whom_the_model_describes(results)


def families(results: Results) -> None:
    st.write(
        "Fit every family by full likelihood. The generalized gamma contains the Weibull, gamma and "
        "log-normal, so those three are tested against it. The spline is tested against the Weibull."
    )
    fitted = extras.result("families", results, "Compare the families")
    if fitted is None:
        return
    widgets.table(family_table(family_comparison(fitted)))
    st.caption(FAMILY_NOTE)
    if fitted.fits:
        analysis = state.current().analysis
        chart = families_chart(
            results, fitted.fits, analysis.wording, results.horizon(analysis), analysis.seed
        )
        widgets.chart(chart, "families", table_open=True)


def groups(results: Results) -> None:
    st.write("Give each region, hospital or period a fit of its own, and test whether the effects differ.")
    if controls.group_column() is None:
        return
    link_to_regions()
    method = "full" if results.main_fit is None else widgets.chosen_fit(results, "groups").method
    fitted = extras.result(f"groups:{method}", results, "Fit each group")
    if fitted is not None:
        _group_results(results, fitted)


def link_to_regions() -> None:
    label = "Community has figures for every region, however small"
    st.page_link("community.py", label=label, icon=":material/map:")


def effects_test(effects: EqualEffects) -> None:
    widgets.paragraph(effects_sentence(effects))
    if not math.isnan(effects.p):
        widgets.table(effects_table(effects, "Is the effect the same in all regions?"))


def _warn(fitted: Fits) -> None:
    if warnings := named_warnings(fitted):
        st.warning(widgets.bullets(warnings))


def _group_results(results: Results, fitted: GroupFits) -> None:
    analysis = state.current().analysis
    effects_test(fitted.effects)
    _warn(fitted)
    if not fitted.fits:
        return
    widgets.chart(groups_rate_chart(fitted, results.horizon(analysis)), "group_rates", table_open=True)
    st.caption(
        "Each rate describes the people whom that group's data can account for, and uses no known size. "
        + proviso_note(results)
    )
    if results.cohort.terms and len(fitted.fits) > 1:
        widgets.chart(groups_forest_chart(fitted, results.cohort), "group_forest")
    fit = fitted.fits[st.selectbox("Look at one group", list(fitted.fits), width=360)]
    widgets.chart(
        mixture_chart(Results(Uncorrected(fit.cohort, results.model), {fit.method: fit}), analysis.wording),
        "group_mixture",
    )
    if fit.cohort.terms:
        widgets.chart(mix_chart(fit), "group_mix")
