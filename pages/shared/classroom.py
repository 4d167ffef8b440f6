"""Whether this server is a classroom, which has the lessons and the examples and takes no files."""

import os

from referral_core.launcher import CLASSROOM_VARIABLE


def is_on() -> bool:
    return os.environ.get(CLASSROOM_VARIABLE) == "1"
