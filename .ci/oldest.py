"""Print each dependency at the oldest version that pyproject.toml allows, as a constraints file for pip."""

import re
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).resolve().parents[1] / "pyproject.toml").read_text())["project"]
for requirement in project["dependencies"]:
    stated = re.match(r"([\w-]+)>=([\d.]+)", requirement)
    assert stated, f"{requirement} states no minimum version."
    print("==".join(stated.groups()))
