"""Reads an SPSS, Stata or SAS file from standard input, as a program of its own.

A damaged file can crash the C library. Here that ends only this process, not the dashboard or notebook.
"""

import io
import json
import pickle
import re
import sys

# This encoding gives each byte a character of its own, which leaves the decoding to the caller.
AS_BYTES = "ISO-8859-1"


def main(kind: str, as_bytes: bool, most_rows: int, most_cells: int) -> None:
    import pyreadstat

    if sys.platform != "win32":
        import resource

        # A crash must not leave the patients on disk in a core dump.
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    content = sys.stdin.buffer.read()

    def read(encoding: str | None) -> tuple[dict, dict]:
        # The library knows only some date formats, so the caller converts them all.
        options = {"encoding": encoding, "disable_datetime_conversion": True, "output_format": "dict"}
        reader = getattr(pyreadstat, f"read_{kind}")
        columns, about = reader(io.BytesIO(content), metadataonly=True, **options)
        rows = about.number_rows or 0
        if rows <= most_rows and rows * about.number_columns <= most_cells:
            columns, about = reader(io.BytesIO(content), **options)
        return columns, vars(about)

    try:
        found = read(AS_BYTES if as_bytes else None)
    except (UnicodeDecodeError, pyreadstat.ReadstatError) as error:
        if not re.search("encoding|decode|character set", str(error)):
            raise
        found, as_bytes = read(AS_BYTES), True
    pickle.dump((*found, as_bytes), sys.stdout.buffer)


if __name__ == "__main__":
    main(*json.loads(sys.argv[1]))
