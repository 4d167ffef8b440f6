"""Exercises for the simulator. Each starts from its starting setting."""

from referral_core.learn.lesson import Exercise

SIMULATOR_EXERCISES = (
    Exercise(
        "Raise the size of the community from 3,000 to 10,000. Which errors shrink, and which stay?",
        "Every interval narrows, and the corrected figures close in on the truth. The clinic's own figure "
        "and delayed entry stay as far off as before. Their error is bias, which more data cannot cure.",
    ),
    Exercise(
        "Make twenty draws at the starting setting. How often should a 95% interval miss, and which do?",
        "About 1 draw in 20, though 0 to 3 misses are all ordinary. The corrected intervals do about that. "
        "The other two miss nearly every time.",
    ),
    Exercise(
        "Shorten the study to 10 years, and make ten draws. What happens to the corrected figures?",
        "There are only a dozen or so events, and nobody is followed to 20 years. The corrections are "
        "refused, or come with very wide intervals and often a warning. Saying so is better than a "
        "confident guess.",
    ),
)
