"""The Learn page's own rules, without a browser."""

from pathlib import Path

from streamlit.testing.v1 import AppTest

from referral_core.learn.lessons import LESSONS


def student(**query):
    app = AppTest.from_file(Path(__file__).parents[2] / "pages" / "learn.py", default_timeout=60)
    app.query_params.update(query)
    assert not app.run().exception
    return app


def test_students_who_follow_one_link_get_different_draws():
    seeds = {student(lesson="deaths").session_state["learn:seed"] for _ in range(3)}
    assert len(seeds) > 1


def test_an_unusual_draw_is_announced_beside_the_answer():
    lesson = LESSONS["deaths"]
    # About one draw in ten goes against the answer at this setting, and this is one.
    ignoring_deaths = lesson.draw(seed=21, death_rate=2).attempts[0]
    assert round(ignoring_deaths.estimate, 2) <= round(ignoring_deaths.truth, 2)
    app = student(lesson="deaths", death_rate="2", seed="21")
    app.radio[0].set_value(lesson.prediction.answer).run()
    assert not app.button[0].click().run().exception
    assert app.success[0].value.startswith("**Usually: Too high")
    assert app.warning[0].value.startswith("**This draw is unusual:** the figure that ignores deaths")
