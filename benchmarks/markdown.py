"""Printing results in the form that docs/ keeps them."""

import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager


def print_table(rows: Iterable[Mapping[str, object]]) -> None:
    """Each row is printed as soon as it is made."""
    for number, row in enumerate(rows):
        heading = [] if number else [row.keys(), ["---"] * len(row)]
        for cells in (*heading, row.values()):
            print(f"| {' | '.join(map(str, cells))} |", flush=True)
    print(flush=True)


@contextmanager
def run_time() -> Iterator[None]:
    start = time.perf_counter()
    yield
    print(f"Run time: {time.perf_counter() - start:.0f} s.")
