"""The two errors that the library raises on purpose."""


class DataError(ValueError):
    """The input cannot be analysed as given. The message names the cause and a remedy."""


class FitError(RuntimeError):
    """No trustworthy estimate was found. The message says why, and what to try."""
