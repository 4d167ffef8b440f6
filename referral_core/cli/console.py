"""What the command says as it works. Only results go to standard output."""

import sys


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def show_progress(done: int, total: int) -> None:
    if done == total or done % max(total // 10, 1) == 0:
        say(f"  {done:,} of {total:,}")
