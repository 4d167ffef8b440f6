"""Printing results in the form that docs/ keeps them."""

import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager


def print_table(rows: Iterable[Mapping[str, object]]) -> None:
    listed = list(rows)
    lines = [listed[0].keys(), ["---"] * len(listed[0]), *(row.values() for row in listed)]
    print("".join(f"| {' | '.join(map(str, cells))} |\n" for cells in lines), flush=True)


@contextmanager
def run_time() -> Iterator[None]:
    start = time.perf_counter()
    yield
    print(f"Run time: {time.perf_counter() - start:.0f} s.")
