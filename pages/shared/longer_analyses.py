"""The longer analyses. One that has been run on any page joins the analysis, and the briefing's downloads."""

from collections.abc import Callable, Hashable, Iterable
from functools import partial
from typing import Any, cast, get_args

import streamlit as st

from pages.shared import cached, state, widgets
from referral_core.analysis.answer import Answer
from referral_core.analysis.longer_analyses import extra_name, kind_and_method, run_extra
from referral_core.analysis.settings import Extra
from referral_core.errors import DataError, FitError
from referral_core.inference.bootstrap import too_few_resamples
from referral_core.parallel import Progress, elsewhere
from referral_core.parallel.repeats import check_repeats
from referral_core.unavailable import Unavailable

_RUN, _REOPENED = "kept:extras_run", "extras:reopened"


def result(name: str, answer: Answer, button: str | None = None) -> Any:
    """Run at once or, with `button`, on request. None until then, and where it fails, which is explained."""
    extra = cast(Extra, name)
    if (refusal := _beyond_the_limit(extra)) is not None:
        _explain(extra, refusal)
        return None
    job, label = (_job_name(extra, answer), extra_name(extra)), button or "Try again"
    caution, notice = st.empty(), st.empty()
    outcome = widgets.on_request(label, *job, _work(extra, answer), unasked=button is None)
    if isinstance(outcome, Unavailable):
        _explain(extra, outcome)
        widgets.offer_again(label, *job)
        return None
    # Once it has run, its table says so.
    is_bootstrap = kind_and_method(extra)[0] == "bootstrap"
    if outcome is None and is_bootstrap and (too_few := too_few_resamples(answer.analysis.resamples)):
        caution.warning(widgets.plain(too_few))
    if outcome is not None:
        _remember(extra)
    elif extra in _out_of_date(answer):
        notice.info(
            "This was run before your last changes, so it is out of date. Run it again to bring it back."
        )
    return outcome


def outcomes(answer: Answer) -> dict[Extra, Any]:
    """Every one that has been run for the data and settings on screen."""
    found = {extra: cached.finished(_job_name(extra, answer)) for extra in get_args(Extra)}
    for extra in state.current().analysis.extras:
        if (refusal := _beyond_the_limit(extra)) is not None:
            found[extra] = refusal
    return {extra: outcome for extra, outcome in found.items() if outcome is not None}


def offer_saved(answer: Answer) -> None:
    """Say which are in the downloads, and offer to run any that are out of date or came in a saved file."""
    done = outcomes(answer)
    for extra, outcome in done.items():
        if isinstance(outcome, Unavailable):
            _explain(extra, outcome)
            if _beyond_the_limit(extra) is None:
                st.button("Try again", key=f"reopen:{extra}", on_click=_reopen, args=(extra, answer))
    if not (waiting := _waiting(answer)):
        included = f"Included so far: {_named(done)}." if done else ""
        st.caption(f"Longer analyses that you run on the other pages join the downloads. {included}")
        return
    if stale := _out_of_date(answer):
        st.warning(
            f"Out of date, and so left out of the downloads: {_named(stale)}. The model or its settings have "
            "changed since."
        )
    if unrun := [extra for extra in waiting if extra not in stale]:
        st.info(
            f"The saved analysis also lists: {_named(unrun)}. The downloads will hold these once they have "
            "been run."
        )
    with st.container(horizontal=True):
        run = st.button("Run them now" if unrun else "Run them again", type="primary")
        st.button("Leave them out", on_click=state.update, args=("extras", tuple(done)))
    if run or st.session_state.pop(_REOPENED, False):
        for extra in waiting:
            try:
                outcome = cached.job(_job_name(extra, answer), extra_name(extra), _work(extra, answer))
            except FitError as error:
                _explain(extra, Unavailable(str(error), failed=True))
            else:
                if not isinstance(outcome, Unavailable):
                    _remember(extra)
        # Unless one was cut short, whose reason must stay in view.
        if not _waiting(answer):
            st.rerun()


def _work(extra: Extra, answer: Answer) -> Callable[[Progress], Any]:
    return partial(elsewhere, partial(run_extra, extra, answer))


def _reopen(extra: Extra, answer: Answer) -> None:
    cached.forget(_job_name(extra, answer))
    _remember(extra)
    st.session_state[_REOPENED] = True


def _beyond_the_limit(extra: Extra) -> Unavailable | None:
    """The reason, if it asks for too many resamples or draws."""
    if (setting := {"bootstrap": "resamples", "draws": "draws"}.get(kind_and_method(extra)[0])) is not None:
        try:
            check_repeats(getattr(state.current().analysis, setting), setting)
        except DataError as error:
            return Unavailable(error.for_readers, failed=True)
    return None


def _remember(extra: Extra) -> None:
    """Listed in the analysis, it is saved with it, and is missed when a change leaves it behind."""
    now = state.current()
    st.session_state.setdefault(_RUN, set()).add((now.source.digest, extra))
    if extra not in now.analysis.extras:
        state.list_extra(extra)


def _waiting(answer: Answer) -> list[Extra]:
    done = outcomes(answer)
    return [extra for extra in dict.fromkeys(state.current().analysis.extras) if extra not in done]


def _out_of_date(answer: Answer) -> list[Extra]:
    digest, run = state.current().source.digest, st.session_state.get(_RUN, ())
    return [extra for extra in _waiting(answer) if (digest, extra) in run]


def _named(extras: Iterable[Extra]) -> str:
    return "; ".join(map(extra_name, extras))


def _explain(extra: Extra, outcome: Unavailable) -> None:
    st.warning(widgets.plain(f"{extra_name(extra)} has no result. {outcome.reason}"))


def _job_name(extra: Extra, answer: Answer) -> Hashable:
    """With the settings, besides the data and the model, that the result depends on."""
    analysis = answer.analysis
    settings = {
        "bootstrap": (analysis.resamples, analysis.seed, answer.horizon),
        "draws": (analysis.draws, analysis.independent_draws, analysis.seed),
        "sensitivity": (answer.horizon, analysis.outside),
    }
    return extra, settings.get(kind_and_method(extra)[0])
