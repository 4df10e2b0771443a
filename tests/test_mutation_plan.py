"""The mutation run is no part of `make test`, so a moved file could break it unnoticed."""

import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PLAN = tomllib.loads((ROOT / "mutation" / "plan.toml").read_text("utf-8"))


def test_every_path_in_the_plan_exists():
    paths = [path for module, entry in PLAN.items() for path in (module, *entry["tests"])]
    assert paths and [path for path in paths if not (ROOT / path).exists()] == []
