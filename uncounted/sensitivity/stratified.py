"""One method on one population: every stratum and their sum, at a tier or over the draws."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

from estimation import Estimate, pool_draws, sum_strata
from uncounted.counts.samples import Family, Version
from uncounted.sensitivity.method_specs import Fitter, Recipe
from uncounted.sensitivity.result import ALL, SUM

IN_THE_MIDDLE = "in the middle linkage, "
# Above this share of people with no value, the strata are too incomplete to go unremarked.
_MANY_WITHOUT = 0.1


@dataclass(frozen=True)
class Sweep:
    """A recipe applied to a family. `by` and `captures` are names for its warnings."""

    fitter: Fitter
    recipe: Recipe
    family: Family
    by: Sequence[str]
    captures: Sequence[str]

    def at_tier(self, version: Version) -> dict[str, Estimate]:
        """The estimates of `all`, each stratum and `sum`."""
        results = {
            stratum: self._fit(self.recipe, version, stratum)
            for stratum in (ALL, *self.family.strata)
        }
        if self.family.strata:
            results[SUM] = sum_strata({name: results[name] for name in self.family.strata})
        return self._with_people_left_out(results)

    def over_draws(self, versions: Sequence[Version]) -> dict[str, Estimate]:
        """The same, pooled over plausible linkages.

        The model is chosen, and any bootstrap run, on the middle draw alone. Every draw is then
        fitted with that model, and keeps the middle one's doubt about it.
        """
        middle = middle_draw(self.family, versions)
        draws: dict[str, list[Estimate]] = {}
        results = {}
        for stratum in (ALL, *self.family.strata):
            full = self._fit(self.recipe, middle, stratum)
            like = partial(self._like, full, middle, stratum=stratum)
            draws[stratum] = [like(version) for version in versions]
            results[stratum] = _with_diagnostics(pool_draws(draws[stratum]), full, like(middle))
        if strata := self.family.strata:
            results[SUM] = pool_draws(
                sum_strata({name: draws[name][draw] for name in strata})
                for draw in range(len(versions))
            )
        return self._with_people_left_out(results)

    def _like(self, full: Estimate, middle: Version, version: Version, *, stratum: str) -> Estimate:
        """The middle draw's estimate, repeated cheaply on another draw."""
        sample = self.family.sample(version, stratum)
        if self.recipe.carries_over and full.exists and sample.cells:
            typical = self.family.sample(middle, stratum)
            draw, quick = (self.fitter.carry_over(self.recipe, full, s) for s in (sample, typical))
        else:
            recipe = self.recipe.settled(full)
            draw, quick = (self._fit(recipe, each, stratum) for each in (version, middle))
        return _as_uncertain(draw, full, quick)

    def _fit(self, recipe: Recipe, version: Version, stratum: str) -> Estimate:
        sample = self.family.sample(version, stratum)
        if stratum != ALL and (blind := self._lists_without_strata(version)):
            reason = (
                f"nobody seen only in {blind} has a value for {' and '.join(self.by)}, so the "
                "strata lack them; use a field that every list records"
            )
            return self.fitter.refuse(recipe, sample, reason)
        return self.fitter.fit(recipe, sample)

    def _lists_without_strata(self, version: Version) -> str:
        """Where a list lacks the field, all its people in a stratum are matches: N̂ collapses."""
        if self.family.source:
            return ""
        everyone, placed = (
            {seen for seen, _, _ in self.family.people.get((version, part), ())}
            for part in (ALL, SUM)
        )
        lacking = everyone - placed
        return " or ".join(name for bit, name in enumerate(self.captures) if 1 << bit in lacking)

    def _with_people_left_out(self, results: dict[str, Estimate]) -> dict[str, Estimate]:
        without = results[ALL].observed - results[SUM].observed if SUM in results else 0
        if without <= 0:
            return results
        who = "1 person" if without == 1 else f"{without:,} people"
        lacked = " or ".join(self.by)
        warning = f"the strata leave out {who} with no {lacked}, counted only in `all`"
        many = without > _MANY_WITHOUT * results[ALL].observed
        warned = [SUM, *(self.family.strata if many else ())]
        return results | {stratum: results[stratum].warn(warning) for stratum in warned}


def middle_draw(family: Family, versions: Sequence[Version]) -> Version:
    """The draw with the median number of people."""
    by_size = sorted(versions, key=lambda version: family.sample(version, ALL).people)
    return by_size[len(by_size) // 2]


def _as_uncertain(draw: Estimate, full: Estimate, quick: Estimate) -> Estimate:
    """With its error and limits stretched as the bootstrap stretched those of the middle draw."""
    alike = math.isclose(quick.lower, full.lower, rel_tol=1e-4) and math.isclose(
        quick.upper, full.upper, rel_tol=1e-4
    )
    if alike or not (draw.se > 0 and quick.se > 0 and full.exists):
        return draw
    scale = draw.se / quick.se
    return replace(
        draw,
        se=full.se * scale,
        lower=max(draw.estimate - (full.estimate - full.lower) * scale, draw.observed),
        upper=draw.estimate + (full.upper - full.estimate) * scale,
        interval=full.interval,
    )


def _with_diagnostics(pooled: Estimate, full: Estimate, quick: Estimate) -> Estimate:
    """With the middle draw's fit and competing models, and what its model search warned of."""
    further = [warning for warning in full.warnings if warning not in quick.warnings]
    return replace(
        pooled,
        details={**full.details, **pooled.details},
        tables={**full.tables, **pooled.tables},
    ).warn(*(IN_THE_MIDDLE + warning for warning in further))
