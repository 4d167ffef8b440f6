"""Reads an SPSS, Stata or SAS file from standard input, as a program of its own.

A damaged file can crash the C library. Here that ends only this process, not the dashboard or notebook.
"""

import io
import json
import pickle
import sys


def main(kind: str, encoding: str | None, most_rows: int, most_cells: int) -> None:
    import pyreadstat

    if sys.platform != "win32":
        import resource

        # A crash must not leave the patients on disk in a core dump.
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    content = sys.stdin.buffer.read()
    # The library knows only some date formats, so the caller converts them all.
    options = {"encoding": encoding, "disable_datetime_conversion": True, "output_format": "dict"}
    read = getattr(pyreadstat, f"read_{kind}")
    columns, about = read(io.BytesIO(content), metadataonly=True, **options)
    rows = about.number_rows or 0
    if rows <= most_rows and rows * about.number_columns <= most_cells:
        columns, about = read(io.BytesIO(content), **options)
    pickle.dump((columns, vars(about)), sys.stdout.buffer)


if __name__ == "__main__":
    main(*json.loads(sys.argv[1]))
