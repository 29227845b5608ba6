"""Limits on what is read. They are far above any real table, and keep a damaged file from exhausting the memory."""

from .._errors import FileError

MEGABYTE = 1_000_000
MAX_FILE_BYTES = 200 * MEGABYTE
MAX_XML_BYTES = 50 * MEGABYTE
MAX_UNPACKED_BYTES = 100 * MEGABYTE
MAX_ROWS = 2_000_000
MAX_COLUMNS = 2_000
MAX_CELLS = 30_000_000


def check_limit(amount: int, limit: int, what: str) -> None:
    """Refuse the file if `amount` of `what`, such as "rows", is past the limit."""
    if amount > limit:
        shown = f"{limit // MEGABYTE} MB" + what.removeprefix("bytes") if "bytes" in what else f"{limit:,} {what}"
        raise FileError(f"the file is past the limit of {shown}. Split it, or remove what is not part of the table.")


def check_shape(rows: int, columns: int) -> None:
    check_limit(rows, MAX_ROWS, "rows")
    check_limit(columns, MAX_COLUMNS, "columns")
    check_limit(rows * columns, MAX_CELLS, "cells")
