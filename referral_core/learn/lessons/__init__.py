"""The lessons in order, under the names that links use. Teachers keep links, so a name never changes."""

from referral_core.learn.lessons import (
    cut_points,
    deaths,
    delayed_entry,
    lost_first,
    never_progress,
    precise_or_robust,
    weights,
    who_is_seen,
)

LESSONS = {
    "who-is-seen": who_is_seen.LESSON,
    "delayed-entry": delayed_entry.LESSON,
    "weights": weights.LESSON,
    "cut-points": cut_points.LESSON,
    "precise-or-robust": precise_or_robust.LESSON,
    "never-progress": never_progress.LESSON,
    "deaths": deaths.LESSON,
    "lost-first": lost_first.LESSON,
}
