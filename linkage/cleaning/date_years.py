"""Eras and centuries: every year becomes a Western one of four digits."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from linkage.cleaning.column import Mask, Numbers
from linkage.cleaning.date_layout import EARLIEST_YEAR, DateSettings, WrittenDates
from linkage.cleaning.date_parser import BUDDHIST, WESTERN, Shape
from linkage.cleaning.problems import Log
from linkage.dates import BUDDHIST_OFFSET, BUDDHIST_YEARS, western_year
from notices import Notice

_LIKELY_AGES = (10, 85)
_ENOUGH_YEARS = 20


def settle_years(
    dates: WrittenDates,
    settings: DateSettings,
    episodes: Numbers,
    ages: NDArray[np.int16] | None,
    log: Log,
) -> None:
    """Rewrite the years, given the years of the list's episodes and its ages where it has them."""
    dated = dates.shape == Shape.YEAR_MONTH_DAY
    if settings.buddhist and settings.era != "western":
        _undo_spreadsheet_centuries(dates, dated & ~dates.short, settings, log)
    full = _convert_full_years(dates, dated & ~dates.short, settings, log)
    short = dated & dates.short
    if not dates.rows(short):
        return
    year, today = dates.first, settings.today
    latest = today.year - (dates.second * 100 + dates.third > today.month * 100 + today.day)
    if len(episodes):
        latest = np.minimum(latest, episodes.max())
    as_western = latest - (latest - year) % 100
    as_buddhist = latest - (latest + BUDDHIST_OFFSET - year) % 100
    guessed = settings.buddhist and not settings.era
    if not guessed:
        is_buddhist = np.full(len(year), settings.era == "buddhist")
    elif dates.field == "date":
        is_buddhist = as_buddhist > as_western
    else:
        now = float(np.median(episodes)) if len(episodes) else today.year
        usual = float(np.median(year[full])) if full.sum() >= _ENOUGH_YEARS else None
        if len(episodes) and ages is not None and (ages >= 0).any():
            usual = now - float(np.median(ages[ages >= 0]))
        weights = dates.counts * (short & (dates.era == 0))
        misfits = [weights @ _misfit(years, usual, now) for years in (as_buddhist, as_western)]
        is_buddhist = np.full(len(year), misfits[0] <= misfits[1])
    if guessed:
        is_buddhist = (dates.era == BUDDHIST) | (is_buddhist & (dates.era != WESTERN))
    year[short] = np.where(is_buddhist, as_buddhist, as_western)[short]
    eras = {Notice("era-buddhist"): is_buddhist, Notice("era-western"): ~is_buddhist}
    used = [era for era, values in eras.items() if dates.rows(short & values)]
    read = {"field": dates.field, "count": dates.rows(short), "eras": used}
    log.notes.append(Notice("era-guessed" if guessed else "two-digit-years", **read))


def _convert_full_years(dates: WrittenDates, full: Mask, settings: DateSettings, log: Log) -> Mask:
    """Decide the era value by value, and return the values that have a likely year."""
    year = dates.first
    buddhist = full & (western_year(year) != year)
    western = full & (year >= EARLIEST_YEAR) & (year < BUDDHIST_YEARS.start)
    field, count, others = dates.field, dates.rows(buddhist), dates.rows(western)
    if settings.buddhist and count:
        year[buddhist] -= BUDDHIST_OFFSET
        rows = {"count": count, "western": Notice("rows", count=others)}
        log.notes.append(Notice("eras-mixed" if others else "buddhist-years", field=field, **rows))
    elif count > others:
        log.notes.append(Notice("years-look-buddhist", field=field))
    return np.asarray((buddhist | western) & (dates.counts > 0))


def _undo_spreadsheet_centuries(
    dates: WrittenDates, full: Mask, settings: DateSettings, log: Log
) -> None:
    """A spreadsheet makes 1963 of a typed 63 that meant 2563, and 2015 of a 15 for 2515."""
    year, total = dates.first, dates.rows(full)

    def share(first: int, last: int) -> float:
        return dates.rows(full & (year >= first) & (year <= last)) / max(total, 1)

    if dates.field == "date":
        suspect = share(1930, 1969) > 0.5
    else:
        suspect = total >= _ENOUGH_YEARS and min(share(1930, 1950), share(2000, 2029)) > 0.1
        suspect = suspect and share(1970, 1989) < 0.02
    if suspect and settings.era == "buddhist":
        widened = full & (year >= 1930) & (year <= 2029)
        year[widened] %= 100
        dates.short |= widened
    elif suspect:
        log.notes.append(Notice("spreadsheet-centuries", field=dates.field))


def _misfit(births: Numbers, usual: float | None, now: float) -> NDArray[np.float64]:
    """How far years of birth are from the `usual` one, or else whether their ages are unlikely."""
    if usual is not None:
        return np.asarray(np.abs(births - usual), float)
    return np.asarray((now - births < _LIKELY_AGES[0]) | (now - births > _LIKELY_AGES[1]), float)
