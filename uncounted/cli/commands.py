"""What each command does, and what it prints. Each imports only what it needs."""

from __future__ import annotations

import shutil
from argparse import Namespace
from collections.abc import Callable
from pathlib import Path

from uncounted.cli.console import Console
from uncounted.errors import InputError

_READING_FLAGS = ("encoding", "separator", "sheet", "header_row")


def _demo(options: Namespace, console: Console) -> None:
    from uncounted.cli.demo import write_demo_files

    console.progress("inventing registers", 0)
    options.study = write_demo_files(options.out, options.seed)
    options.mask = None
    _run(options, console)
    console.tell("Petersen at tiers B to F is Table 4 of Mastro et al. (1994), found from records.")
    console.tell(f"The registers and their study file, {options.study}, are there too.")


def _init(options: Namespace, console: Console) -> None:
    from uncounted.cli.summary import draft_text
    from uncounted.init import write_study

    draft = write_study(options.files, options.out, locale=options.locale, force=options.force)
    for note in draft.notes:
        console.warn(note)
    console.result(draft_text(draft))
    console.tell(f"Read it over, then: uncounted run {_quoted(draft.path)} --out results")


def _clean(options: Namespace, console: Console) -> None:
    from uncounted import pipeline
    from uncounted.cli.summary import cleaning_text, heading

    cleaned = pipeline.clean(options.study, options.out, threads=options.threads, observer=console)
    console.result(heading(cleaned.study) + cleaning_text(cleaned))
    console.tell(f"The cleaned lists and problems.csv are in {options.out / 'private'}.")


def _link(options: Namespace, console: Console) -> None:
    from uncounted import pipeline
    from uncounted.cli.summary import cleaning_text, heading, tiers_text

    linked = pipeline.link(options.study, options.out, threads=options.threads, observer=console)
    console.result(f"{heading(linked.study)}{cleaning_text(linked)}\n\n{tiers_text(linked)}")
    console.tell(f"Each row's person is in {options.out / 'private' / 'links.csv'}.")


def _run(options: Namespace, console: Console) -> None:
    from uncounted import pipeline
    from uncounted.analysis import render
    from uncounted.cli.summary import cleaning_text, heading
    from uncounted.study import load_study

    study = load_study(options.study)
    if options.mask is not None:
        report = study.report.model_copy(update={"mask": options.mask})
        study = study.model_copy(update={"report": report})
    run = pipeline.run(study, options.out, threads=options.threads, observer=console)
    console.tell(f"\n{cleaning_text(run)}\n")
    console.result(heading(study) + render(run.analysis, width=_width()))
    console.tell(
        f"Open {options.out / 'report.html'}. Analysts may have {options.out / 'release'}; "
        f"{options.out / 'private'} stays with you."
    )


def _review(options: Namespace, console: Console) -> None:
    from uncounted import pipeline

    path = pipeline.review(options.study, options.out, threads=options.threads, observer=console)
    console.result(str(path))
    home = options.study.resolve().parent
    named = path.resolve().relative_to(home) if home in path.resolve().parents else path.resolve()
    console.tell(
        "Decide its pairs, if any, in the first column and save it. Then name it in the study "
        "file, and run again:\n"
        f'[match]\ndecisions = "{named.as_posix()}"'
    )


def _estimate(options: Namespace, console: Console) -> None:
    from uncounted.analysis import EstimateSettings, estimate_table, render
    from uncounted.reading import ReadOptions
    from uncounted.study.loading import validated

    if options.mask is not None and options.report is None:
        raise InputError("--mask hides small counts in the report. Add --report FILE, or drop it.")
    flags = {name: value for name, value in vars(options).items() if value is not None}
    reading = {name: flags[name] for name in _READING_FLAGS if name in flags}
    analysis = estimate_table(
        options.table,
        seed=options.seed,
        lists=options.lists or (),
        count=options.count,
        tier=options.tier,
        read=validated(ReadOptions, reading, "The flags") if reading else None,
        progress=console.progress,
        **{name: flags[name] for name in EstimateSettings.model_fields if name in flags},
    )
    for note in analysis.notes:
        console.warn(note)
    if options.report:
        from uncounted.cli.estimate_report import write_report

        write_report(analysis, options.table, options.report, options.mask)
        console.tell(f"Open {options.report}.")
    _show(options, console, render(analysis, options.format, width=_width()))


def _score(options: Namespace, console: Console) -> None:
    from uncounted import pipeline
    from uncounted.cli.summary import scores_text

    scores = pipeline.score(options.study, options.truth, threads=options.threads, observer=console)
    _show(options, console, scores_text(scores, options.format))


def _multiplier(options: Namespace, console: Console) -> None:
    from uncounted.analysis import render
    from uncounted.analysis.multiplying import by_multiplier

    analysis = by_multiplier(
        options.count, options.share, design_effect=options.design_effect, level=options.level
    )
    _show(options, console, render(analysis, options.format, width=_width()))


def _plan(options: Namespace, console: Console) -> None:
    from estimation.planning import USUAL_MISSED_LINKS, plan
    from uncounted.cli.planning import plan_text

    missed = sorted({0.0, *(options.missed_links or USUAL_MISSED_LINKS)})
    rows = plan(
        options.size, options.capture, missed_links=missed, level=options.level, seed=options.seed
    )
    _show(options, console, plan_text(rows, options.size, options.level, options.format, _width()))


def _show(options: Namespace, console: Console, text: str) -> None:
    show = console.result if options.format == "table" else console.data
    show(text)


def _width() -> int:
    return max(shutil.get_terminal_size((100, 24)).columns, 60)


def _quoted(path: Path) -> str:
    return f'"{path}"' if " " in str(path) else str(path)


COMMANDS: dict[str, Callable[[Namespace, Console], None]] = {
    "demo": _demo,
    "init": _init,
    "clean": _clean,
    "link": _link,
    "run": _run,
    "review": _review,
    "estimate": _estimate,
    "score": _score,
    "multiplier": _multiplier,
    "plan": _plan,
}
