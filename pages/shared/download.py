"""A download that is made from what the page says at the click.

Streamlit's own button sends the file of the page's previous run, without whatever was typed just before the
click. A plain button's click travels with every box's value, so the run that it starts cannot be behind.
"""

import base64
import secrets
from collections.abc import Callable
from pathlib import Path
from typing import Any

import streamlit as st

_SCRIPT = Path(__file__).with_suffix(".js").read_text(encoding="utf-8")


def button(
    label: str,
    make: Callable[[], bytes],
    file_name: str,
    media_type: str,
    disabled: bool = False,
    **options: Any,
) -> None:
    clicked = st.button(label, icon=":material/download:", disabled=disabled, **options)
    # What was typed just before the click may be what disables it.
    if disabled or not clicked:
        return
    with st.spinner("Making the file…"):
        content = base64.b64encode(make()).decode()
    file = {"name": file_name, "type": media_type, "content": content, "click": secrets.token_hex(8)}
    st.components.v2.component("download", js=_SCRIPT)(key="download", data=file)
