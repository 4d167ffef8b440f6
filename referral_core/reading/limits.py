"""How much input is accepted. Each limit lies well above real use, and docs/preparing-data.md lists them."""

from referral_core.errors import DataError

MAX_FILE_BYTES = 500 * 2**20
MAX_UNPACKED_BYTES = 2_000 * 2**20
MAX_ROWS = 5_000_000
MAX_COLUMNS = 5_000
MAX_CELLS = 100_000_000
MAX_CATEGORIES = 50
MAX_TERMS = 200

_REMEDY = "Save a copy with only the people and the columns that the analysis needs."


def check_file_size(size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise DataError(f"The file is larger than the limit of {MAX_FILE_BYTES // 2**20:,} MB. {_REMEDY}")


def check_unpacked_size(size: int) -> None:
    if size > MAX_UNPACKED_BYTES:
        raise DataError(
            f"Unpacked, the file is larger than the limit of {MAX_UNPACKED_BYTES // 2**20:,} MB. {_REMEDY}"
        )


def check_shape(rows: int, columns: int) -> None:
    sizes = (
        (rows, MAX_ROWS, "rows"),
        (columns, MAX_COLUMNS, "columns"),
        (rows * columns, MAX_CELLS, "cells"),
    )
    for size, limit, what in sizes:
        if size > limit:
            raise DataError(f"The table has {size:,} {what}, and the limit is {limit:,}. {_REMEDY}")
