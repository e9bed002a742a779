"""The commands and their flags. Nothing heavy is imported here, so that --help is quick."""

from __future__ import annotations

import argparse
import difflib
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from uncounted._version import __version__

_STUDY_COMMANDS = {
    "clean": "Clean the lists, and write them with their problems",
    "link": "Clean, and form persons at every tier",
    "run": "Clean, link and estimate, and write the release and the report",
    "review": "Write a workbook of doubtful pairs for a person to decide",
}


def parse(arguments: Sequence[str] | None) -> argparse.Namespace:
    """The command and its flags. A mistake ends the process with status 2."""
    parser = argparse.ArgumentParser(
        prog="uncounted",
        description="Count hidden populations from imperfect registers.",
        epilog="Start with `uncounted demo`. `uncounted COMMAND --help` lists a command's flags.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"uncounted {__version__}")
    _add_common(parser, quiet=False, threads=None)
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")
    parsers = commands.choices

    def command(name: str, summary: str) -> argparse.ArgumentParser:
        return commands.add_parser(
            name, help=summary, description=f"{summary}.", allow_abbrev=False
        )

    demo = command("demo", "Write synthetic Bangkok registers and a study file, and run it")
    demo.add_argument(
        "--out",
        type=Path,
        default=Path("uncounted-demo"),
        metavar="DIR",
        help="where it all goes (default: %(default)s)",
    )
    demo.add_argument("--seed", type=_at_least(0), default=1, metavar="S", help="of the records")
    _add_init(command("init", "Look at registers and write a commented study file"))
    for name, summary in _STUDY_COMMANDS.items():
        _add_study(command(name, summary))
        parsers[name].add_argument(
            "--out", type=Path, required=True, metavar="DIR", help="the output folder"
        )
    _add_mask(parsers["run"])
    _add_estimate(command("estimate", "Estimate from a count table or a release folder"))
    _add_score(command("score", "Measure a study's linkage against a column of true identities"))
    _add_multiplier(command("multiplier", "Estimate from one count and a survey's share"))
    _add_plan(command("plan", "Before a study: the overlap, bias and interval to expect"))
    for subparser in parsers.values():
        _add_common(subparser, quiet=argparse.SUPPRESS, threads=argparse.SUPPRESS)

    options, unknown = parser.parse_known_args(arguments)
    if unknown:
        _refuse(parsers.get(options.command, parser), unknown[0])
    if options.command is None:
        parser.exit(2, parser.format_help())
    return options


def _refuse(parser: argparse.ArgumentParser, argument: str) -> None:
    flags = [word.strip("[]") for word in parser.format_usage().split() if "--" in word]
    near = difflib.get_close_matches(argument.partition("=")[0], flags, n=1)
    hint = f" Did you mean {near[0]}?" if near else " Put a path that has spaces in quotes."
    parser.error(f"unknown argument {argument}.{hint}")


def _at_least(least: int) -> Callable[[str], int]:
    def convert(text: str) -> int:
        if not text.isdecimal() or int(text) < least:
            raise argparse.ArgumentTypeError(f"give a whole number, {least} or more")
        return int(text)

    return convert


def _add_common(parser: argparse.ArgumentParser, *, quiet: Any, threads: Any) -> None:
    parser.add_argument(
        "-q",
        "--quiet",
        action="store_true",
        default=quiet,
        help="print only results and errors; a run's warnings are still in its manifest and report",
    )
    parser.add_argument(
        "--threads",
        type=_at_least(1),
        default=threads,
        metavar="N",
        help="threads to use (default: one a core); the results do not depend on it",
    )


def _add_study(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("study", type=Path, metavar="STUDY", help="the study file (TOML)")


def _add_format(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--format", choices=["table", "csv", "json"], default="table")


def _add_mask(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--mask",
        type=_at_least(0),
        nargs="?",
        const=True,
        metavar="N",
        help="hide the report's counts below N, for publication (alone: the release's k, or 5)",
    )


def _add_init(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", type=Path, nargs="+", metavar="FILE", help="the registers")
    parser.add_argument(
        "--out",
        type=Path,
        default=Path("study.toml"),
        metavar="STUDY",
        help="the study file to write (default: %(default)s)",
    )
    parser.add_argument("--locale", help="a code such as th or en, where the guess is wrong")
    parser.add_argument("--force", action="store_true", help="replace the study file if it exists")


def _add_score(parser: argparse.ArgumentParser) -> None:
    _add_study(parser)
    parser.add_argument(
        "--truth",
        default="entity",
        metavar="COLUMN",
        help="the column that is equal for rows of one person (default: %(default)s)",
    )
    _add_format(parser)


def _add_level(parser: Any, default: float | None = 0.95) -> None:
    parser.add_argument(
        "--level", type=float, default=default, help="of the intervals (default: 0.95)"
    )


def _add_multiplier(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--count",
        type=_at_least(1),
        required=True,
        metavar="N",
        help="the people whom a service counted, who were given an object, or who died",
    )
    parser.add_argument(
        "--share",
        required=True,
        metavar="YES/ASKED",
        help="how many in a survey were among them, such as 48/400",
    )
    parser.add_argument(
        "--design-effect",
        type=float,
        default=1.0,
        metavar="D",
        help="of the survey (default: 1); 2 or more is usual where people recruit each other",
    )
    _add_level(parser)
    _add_format(parser)


def _add_plan(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--size", type=_at_least(1), required=True, metavar="N", help="a guess at the population"
    )
    parser.add_argument(
        "--capture",
        type=float,
        action="append",
        required=True,
        metavar="SHARE",
        help="the share of it that a list would see, such as 0.1; once for each list",
    )
    parser.add_argument(
        "--missed-links",
        type=float,
        action="append",
        metavar="SHARE",
        help="a share of true links that matching misses (repeatable; default: 0.05 and 0.1)",
    )
    parser.add_argument("--seed", type=_at_least(0), default=1, metavar="S", help="of the studies")
    _add_level(parser)
    _add_format(parser)


def _add_estimate(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "table",
        type=Path,
        metavar="TABLE",
        help="capture histories (a 0/1 column a list), frequencies (episodes), or release/",
    )
    _add_format(parser)
    parser.add_argument("--report", type=Path, metavar="FILE", help="also write an HTML report")
    _add_mask(parser)

    def repeatable(group: Any, flag: str, dest: str, metavar: str, text: str) -> None:
        group.add_argument(
            flag, dest=dest, action="append", metavar=metavar, help=f"{text} (repeatable)"
        )

    group = parser.add_argument_group("what to estimate")
    repeatable(group, "--method", "methods", "M", "such as ensemble, chapman, loglinear or chao")
    repeatable(group, "--by", "by", "COLUMN", "estimate in each stratum of this column")
    repeatable(group, "--bands", "bands", "COLUMN=20,30", "cut a numeric column into bands")
    repeatable(group, "--covariate", "covariates", "COLUMN", "for log-linear or one-list models")
    group.add_argument("--model", metavar="FORMULA", help='log-linear: "a*b + c", aic or bic')
    group.add_argument("--components", metavar="K", help="of a mixture: a number, bic or npmle")
    group.add_argument("--bootstrap", type=_at_least(0), metavar="B", help="replicates")
    group.add_argument("--resampling", metavar="KIND", help="parametric or multinomial")
    for flag, text in (
        ("--reselect", "choose the number of components again in each replicate"),
        ("--penalised", "fit a mixture whose estimate stays finite"),
    ):
        group.add_argument(flag, action="store_true", default=None, help=text)
    group.add_argument("--occasions", type=_at_least(2), metavar="M", help="for chao-binomial")
    group.add_argument("--interval", metavar="KIND", help="the kind of interval")
    group.add_argument("--seed", type=_at_least(0), metavar="S", help="of a bootstrap or sampler")
    _add_level(group, default=None)
    repeatable(group, "--odds-ratio", "odds_ratio", "R", "two lists, if they depend by this much")
    group.add_argument("--iterations", type=_at_least(1), metavar="N", help="for latent-class")
    group.add_argument("--prior-count", type=float, metavar="DELTA", help="for graphical")
    group.add_argument("--survey", metavar="FILE", help="correct for clients without a code")
    group.add_argument("--tier", metavar="NAME", help="the tier that gives the headline")

    group = parser.add_argument_group("derived figures")
    repeatable(group, "--population", "population", "[STRATUM=]N", "give rates in this many")
    group.add_argument("--per", type=float, metavar="N", help="unit of the rates (default: 1000)")
    repeatable(group, "--multiplier", "multipliers", "NAME=SHARE[:SAMPLE]", "a derived group")
    repeatable(group, "--at-least", "at_least", "K", "the share seen at least K times")

    group = parser.add_argument_group("reading the table, where the guess is wrong")
    repeatable(group, "--list", "lists", "COLUMN", "a column that is a list")
    group.add_argument("--count", metavar="COLUMN", help="the column of counts")
    group.add_argument("--encoding", help="such as utf-8, cp874 or cp1250")
    group.add_argument("--separator", help="the character between cells")
    group.add_argument("--sheet", help="the workbook's sheet")
    group.add_argument("--header-row", type=_at_least(1), metavar="ROW", help="the headers' row")
