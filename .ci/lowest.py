"""Print a pin to the lowest declared version of each required dependency."""

import tomllib
from pathlib import Path

from packaging.requirements import Requirement

project = tomllib.loads((Path(__file__).parent.parent / "pyproject.toml").read_text("utf-8"))
for requirement in map(Requirement, project["project"]["dependencies"]):
    floors = [bound.version for bound in requirement.specifier if bound.operator == ">="]
    if len(floors) != 1:
        raise SystemExit(f"{requirement} must declare one lowest version with >=")
    print(f"{requirement.name}=={floors[0]}")
