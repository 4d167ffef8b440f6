"""From a file to a table."""

import io
from typing import Any

import pandas as pd


def read_content(content: bytes, name: str, **options: Any) -> pd.DataFrame:
    return pd.read_csv(io.BytesIO(content), **options)
