import re
import tomllib

from fecund.paths import ROOT

SOURCE = ROOT / "src" / "fecund"
# A part may import only from the layers above its own.
LAYERS = [
    {"errors", "limits", "notes", "paths", "progress", "__init__", "PAPERS"},
    {"values"},
    {"models", "inference", "tables", "simulation", "display"},
    {"estimators"},
    {"own_tables", "survey"},
    {"replication"},
    {"studies"},
    {"notebook"},
    {"book", "compat"},
    {"commands"},
    {"cli"},
    {"__main__"},
]
LEVEL = {part: level for level, parts in enumerate(LAYERS) for part in parts}


def code(path):
    # The table of moved modules imports nothing until an old name is asked for.
    return path.read_text("utf-8").replace("from fecund.compat import moved\n", "")


def test_imports_run_one_way():
    for path in SOURCE.rglob("*.py"):
        part = path.relative_to(SOURCE).parts[0].removesuffix(".py")
        found = re.findall(r"from fecund(?:\.(\w+)| import ([\w, ]+))", code(path))
        for imported in {name for pair in found for name in "".join(pair).split(", ")} - {part}:
            assert LEVEL[imported] < LEVEL[part], f"{path.name} imports {imported}"


def test_the_citation_has_the_packages_version():
    version = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]
    assert f"\nversion: {version}\n" in (ROOT / "CITATION.cff").read_text()
    page = (ROOT / "book" / "references.md").read_text("utf-8")
    assert re.findall(r"Version (\d+\.\d+\.\d+)", page) == [version] * 2


def test_only_old_notebooks_and_programs_use_what_was_kept_for_them():
    kept = "|".join(path.stem for path in (SOURCE / "compat").glob("*/[a-z]*.py"))
    uses = re.compile(rf"fecund\.compat|fecund\.(book|replication)(\.| import (\w+, )*)({kept})\b")
    paths = [*SOURCE.rglob("*.py"), *(ROOT / "notebooks").glob("*.ipynb")]
    users = [x for x in paths if "compat" not in x.parts and uses.search(code(x))]
    assert users == []
