import runpy
from pathlib import Path

import pytest

breaches = runpy.run_path(Path(__file__).parents[1] / ".ci/check_walls.py")["breaches"]


@pytest.mark.parametrize(
    ("package", "source", "count"),
    [
        ("linkage", "importlib.import_module('uncounted')", 1),
        ("estimation", "pd.read_csv(path)", 1),
        ("uncounted", "__import__('urllib.request')", 1),
        ("uncounted", "import linkage, estimation\nopen(path)", 0),
    ],
)
def test_breaches_are_found(package, source, count):
    assert len(list(breaches(package, source))) == count
