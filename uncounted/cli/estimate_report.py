"""The report that `uncounted estimate --report` writes."""

from __future__ import annotations

from pathlib import Path

from uncounted.analysis import Analysis
from uncounted.errors import InputError
from uncounted.output.switch import MANIFEST, write_whole
from uncounted.release import ReleaseSettings, read_release
from uncounted.release.reading import release_folder
from uncounted.report import render_estimates


def write_report(analysis: Analysis, table: Path, path: Path, mask: int | bool | None) -> None:
    """Write the page. A `mask` of True stands for the release's k."""
    if path.suffix.lower() not in (".html", ".htm") or path.is_dir():
        raise InputError(f"--report: {path} is no name for a page. Give one that ends in .html.")
    if path.name == "report.html" and path.exists() and path.with_name(MANIFEST).exists():
        raise InputError(f"--report: {path} belongs to a run. Give another name.")
    title, synthetic, k = "", False, ReleaseSettings().k
    if folder := release_folder(table):
        release = read_release(folder)
        title, synthetic, k = release.title, release.about.synthetic, release.about.k
    limit = k if mask is True else mask or 0
    page = render_estimates(analysis, mask=limit, title=title, synthetic=synthetic)
    path.parent.mkdir(parents=True, exist_ok=True)
    write_whole(path, page.encode())
