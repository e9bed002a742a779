"""One method on one population: every stratum and their sum, at a tier or over the draws."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

from estimation import Estimate, pool_draws, sum_strata
from estimation.combining.rubin import rescale_interval
from notices import Notice
from uncounted.counts.samples import ALL, SUM, LinkageKey, Population
from uncounted.sensitivity.fitter import Fitter
from uncounted.sensitivity.method_specs import MethodSpec

# Above this share of people with no value, the strata are too incomplete to go unremarked.
_MANY_WITHOUT = 0.1


@dataclass(frozen=True)
class StratifiedEstimation:
    """A spec applied to a population. `by` and `captures` are names for its warnings."""

    fitter: Fitter
    spec: MethodSpec
    population: Population
    by: Sequence[str]
    captures: Sequence[str]

    def over(self, linkages: Sequence[LinkageKey]) -> dict[str, Estimate]:
        """The estimates of `all`, each stratum and `sum`, in one tier's linkage or in the draws."""
        if self.spec.method == "pairwise" and not self.spec.pair:
            # It has no figure to add up or to pool.
            middle, strata = middle_draw(self.population, linkages), self.population.strata
            labels = (ALL, *strata, SUM) if strata else (ALL,)
            return {label: self._fit(self.spec, middle, label) for label in labels}
        results = self._over_draws(linkages) if linkages[0][1] else self._at_tier(linkages[0])
        whole, added = results[ALL], results.get(SUM)
        if added and added.estimate < whole.lower:
            results[SUM] = added.warn(Notice("sum-under-whole", lower=whole.lower))
        return self._with_people_left_out(results)

    def _at_tier(self, linkage: LinkageKey) -> dict[str, Estimate]:
        results = {
            stratum: self._fit(self.spec, linkage, stratum)
            for stratum in (ALL, *self.population.strata)
        }
        if self.population.strata:
            results[SUM] = sum_strata({name: results[name] for name in self.population.strata})
        return results

    def _over_draws(self, linkages: Sequence[LinkageKey]) -> dict[str, Estimate]:
        """Pooled over plausible linkages.

        The model is chosen, and any bootstrap run, on the middle draw alone. Every draw is then
        fitted with that model, and keeps the middle one's doubt about it.
        """
        middle = middle_draw(self.population, linkages)
        draws: dict[str, list[Estimate]] = {}
        results = {}
        for stratum in (ALL, *self.population.strata):
            full = self._fit(self.spec, middle, stratum)
            like = partial(self._like, full, middle, stratum=stratum)
            draws[stratum] = [like(linkage) for linkage in linkages]
            results[stratum] = _with_diagnostics(pool_draws(draws[stratum]), full, like(middle))
        if strata := self.population.strata:
            results[SUM] = pool_draws(
                sum_strata({name: draws[name][draw] for name in strata})
                for draw in range(len(linkages))
            )
        return results

    def _like(
        self, full: Estimate, middle: LinkageKey, linkage: LinkageKey, *, stratum: str
    ) -> Estimate:
        """The middle draw's estimate, repeated cheaply on another draw."""
        samples = (self.population.sample(each, stratum) for each in (linkage, middle))
        draw, quick = (self.fitter.refit(self.spec, full, sample) for sample in samples)
        if not (draw and quick):
            spec = self.spec.settled(full)
            draw, quick = (self._fit(spec, each, stratum) for each in (linkage, middle))
        return rescale_interval(draw, full, quick)

    def _fit(self, spec: MethodSpec, linkage: LinkageKey, stratum: str) -> Estimate:
        sample = self.population.sample(linkage, stratum)
        if stratum != ALL and (blind := self._lists_without_strata(linkage)):
            reason = Notice("list-lacks-strata", lists=blind, fields=self.by)
            return self.fitter.refuse(spec, sample, reason)
        return self.fitter.fit(spec, sample)

    def _lists_without_strata(self, linkage: LinkageKey) -> list[str]:
        """Where a list lacks the field, all its people in a stratum are matches: N̂ collapses."""
        if self.population.source:
            return []
        everyone, placed = (
            {seen for seen, _, _ in self.population.people.get((linkage, part), ())}
            for part in (ALL, SUM)
        )
        lacking = everyone - placed
        return [name for bit, name in enumerate(self.captures) if 1 << bit in lacking]

    def _with_people_left_out(self, results: dict[str, Estimate]) -> dict[str, Estimate]:
        without = results[ALL].observed - results[SUM].observed if SUM in results else 0
        if without <= 0:
            return results
        warning = Notice("strata-leave-out", count=without, fields=self.by)
        many = without > _MANY_WITHOUT * results[ALL].observed
        warned = [SUM, *(self.population.strata if many else ())]
        return results | {stratum: results[stratum].warn(warning) for stratum in warned}


def middle_draw(population: Population, linkages: Sequence[LinkageKey]) -> LinkageKey:
    """The draw with the median number of people."""
    by_size = sorted(linkages, key=lambda linkage: population.sample(linkage, ALL).people)
    return by_size[len(by_size) // 2]


def _with_diagnostics(pooled: Estimate, full: Estimate, quick: Estimate) -> Estimate:
    """With the middle draw's fit and competing models, and what its model search warned of."""
    further = [warning for warning in full.warnings if warning not in quick.warnings]
    return replace(
        pooled,
        details={**full.details, **pooled.details},
        tables={**full.tables, **pooled.tables},
    ).warn(*(Notice("in-middle-linkage", notice=warning) for warning in further))
