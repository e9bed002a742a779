"""Tests of a linkage. Each that fails is weighed by how far it could move the estimate."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from linkage import model_constants as constants
from linkage.arrays import MISSING, Flags
from linkage.clustering.constrained import Persons
from linkage.comparison.levels import SAME, UNKNOWN, IdLevel
from linkage.evaluation.leverage import Leverage
from linkage.evaluation.unlinked_pairs import excess_agreements
from linkage.fellegi_sunter.fields import fact_of, role_of
from linkage.fellegi_sunter.pair_strata import list_pairs
from linkage.fellegi_sunter.scoring import Model
from linkage.model_constants import Role
from linkage.records.encoding import BORN
from linkage.records.name_words import FAMILY, GIVEN
from linkage.records.sampling import thinned
from linkage.result import Check, Tier
from notices import Notice

_RECORDS_FOR_ENTROPY = 50_000
_IDENTITY = (Role.FORENAME, Role.SURNAME, Role.BIRTH)


def check_links_exist(tiers: Sequence[Leverage]) -> Iterator[Check]:
    """A handful of links among many records is what a failure to link looks like."""
    best = max(tiers, key=lambda counts: counts.links)
    could = np.sort(best.sizes)[-2:].min()
    if best.links < min(constants.FEWEST_LINKS, constants.TOO_RARE_TO_MATTER * could):
        message = Notice("nothing-linked", links=int(best.links), people=int(best.persons))
        yield Check("any links", False, message, lower=0.0)


@dataclass(frozen=True, eq=False)
class ModelChecks:
    """All that the checks of the probability model read.

    Attributes:
        middle, persons, counts: The tier p50.
        spread: The standard deviation of the links over the plausible linkages.
        crowded: The records that were in blocks too large to compare in full.
    """

    model: Model
    middle: Tier
    persons: Persons
    counts: Leverage
    spread: float
    crowded: int

    def run(self) -> Iterator[Check]:
        fit, mistaken = self.model.fit, self._if_mistaken
        enough = fit.seen >= constants.FEWEST_TO_LEARN_FROM
        few = Notice("few-matches-to-fit", pairs=fit.seen, least=constants.FEWEST_TO_LEARN_FROM)
        message = Notice("matches-to-fit", pairs=fit.seen) if enough else few
        yield self._check("enough matches", enough, message, *mistaken)
        message = Notice("fit-settled" if fit.converged else "fit-not-settled")
        yield self._check("convergence", fit.converged, message, *mistaken)
        yield from self._unlinked_pairs()
        yield from self._every_list_links()
        if enough:
            yield self._strong_identifiers()
            yield from self._weights_of_fields()
            yield from self._names_of_matches()
            yield from self._shifted_birth_dates()
            yield from self._agreement_with_ids()
        if self.crowded:
            yield self._crowded_blocks()

    def _check(
        self, name: str, passed: bool, message: Notice, more: float = 0, fewer: float = 0
    ) -> Check:
        if passed:
            return Check(name, True, message)
        return self.counts.failed(name, message, more=more, fewer=fewer, given=self._adjustment)

    @property
    def _share_that_counts(self) -> float:
        """Of the doubtful links. Among several lists, a duplicate hardly moves the estimate."""
        unseen = self.model.fit.unseen[list_pairs(len(self.counts.sizes))]
        if len(unseen) == 1 or not unseen.any():
            return 1.0
        return float(np.triu(unseen, 1).sum() / np.triu(unseen).sum())

    @property
    def _adjustment(self) -> float:
        return (self.middle.missed_links - self.middle.false_links) * self._share_that_counts

    @property
    def _links(self) -> float:
        return self.counts.links + self._adjustment

    def _share_of_matches(self, patterns: Flags) -> float:
        odds = self.model.pattern_odds
        matches = self.model.patterns.counts * odds / (1 + odds)
        return float(matches[patterns].sum() / (matches.sum() + 1))

    @property
    def _if_mistaken(self) -> tuple[float, float]:
        """The links more and fewer that there may be, if the model cannot be trusted."""
        times = constants.DOUBT_IF_MISTAKEN * self._share_that_counts
        missed, false = self.middle.missed_links, self.middle.false_links
        return times * missed, min(times * false, false + missed) + missed * self._share_that_counts

    def _strong_identifiers(self) -> Check:
        """It fails once the estimate is as likely as not to be beyond the tolerance."""
        error = max(self.spread, math.hypot(*self.model.fit.errors)) * self._share_that_counts
        moved = [self.counts.factor(sign * error, self._adjustment) for sign in (1, -1)]
        share = (moved[1] - moved[0]) / 2
        weak = constants.PROBABLE_ERROR * share > constants.TOLERANCE
        message = Notice("identifiers-weak" if weak else "identifiers-strong", share=share)
        links = constants.WIDEST_ERROR * error
        return self._check("strong identifiers", not weak, message, links, links)

    def _unlinked_pairs(self) -> Iterator[Check]:
        records, fields = self.persons.constraints.records, self.model.u_model.fields
        ignored = tuple({*records.has} - {fact_of(name) for name in fields})
        if keys := list(excess_agreements(self.persons, ignored)):
            worst, missed = max(keys, key=lambda key: key.least), self.middle.missed_links
            values = {"fields": worst.fields, "found": worst.found, "chance": worst.by_chance}
            passed = worst.least <= missed
            message = Notice("unlinked-by-chance" if passed else "unlinked-beyond-chance", **values)
            yield self._check("unlinked pairs", passed, message, worst.most - missed)

    def _every_list_links(self) -> Iterator[Check]:
        """Of three or more lists, one may fail to link while the others do."""
        sizes = self.counts.sizes
        if len(sizes) < 3:
            return
        matches = self.model.fit.matches[list_pairs(len(sizes))] * (1 - np.eye(len(sizes)))
        own, pairs = matches.sum(axis=1), sizes * (sizes.sum() - sizes)
        among_others = (sizes @ (sizes.sum() - sizes) / 2 - pairs) + 1
        expected = (matches.sum() / 2 - own) / among_others * pairs
        apart = (expected >= constants.FEWEST_TO_LEARN_FROM) & (own < constants.FEWEST_LINKS)
        if apart.any():
            names = np.array(self.persons.constraints.records.lists)[apart].tolist()
            message = Notice("list-links-nothing", lists=names, expected=expected[apart].sum())
            more = expected[apart].sum() / constants.STILL_AGREEING
            yield self._check("every list links", False, message, more)

    def _weights_of_fields(self) -> Iterator[Check]:
        """A name or birth date with many values should weigh much, and agree in most matches."""
        records, u_model = self.persons.constraints.records, self.model.u_model
        rows = thinned(records, np.flatnonzero(records.counted), _RECORDS_FOR_ENTROPY)
        shares, differing = {}, np.zeros(len(self.model.pattern_odds), dtype=bool)
        for name in {GIVEN.word, FAMILY.word, BORN} & {*u_model.fields}:
            number, values = u_model.fields.index(name), records[name][rows]
            counts = np.unique(values[values != MISSING], return_counts=True)[1]
            if counts.sum() < constants.FEWEST_TO_LEARN_FROM or len(counts) < 2:
                continue
            entropy = -(counts @ np.log(counts / counts.sum())) / counts.sum()
            agreeing = 1 - self.model.fit.parameters.m[number][-1]
            weight = math.log(agreeing / u_model.u[number][SAME])
            shares[fact_of(name)] = min(weight / entropy, agreeing)
            if shares[fact_of(name)] < constants.LEAST_SHARE_OF_VARIETY:
                differing |= self.model.patterns.levels[number] == len(u_model.u[number]) - 1
        if shares:
            weak = sorted(n for n in shares if shares[n] < constants.LEAST_SHARE_OF_VARIETY)
            message = Notice("fields-weigh-little", fields=weak) if weak else Notice("fields-weigh")
            # Or the field is sound, and the matches that differ in it are relatives.
            more, fewer = self._if_mistaken
            fewer = max(fewer, self._share_of_matches(differing) * self._links)
            yield self._check("weights of fields", not weak, message, more, fewer)

    def _names_of_matches(self) -> Iterator[Check]:
        """Relatives, or the victims of one event, taken for one person."""
        patterns, comparisons = self.model.patterns, self.model.u_model.comparisons
        if Role.FORENAME not in map(role_of, comparisons):
            return
        born = numbered = np.zeros(len(patterns.counts), dtype=bool)
        differs = dict.fromkeys(_IDENTITY, born)
        for (name, comparison), levels in zip(comparisons.items(), patterns.levels, strict=True):
            if (role := role_of(name)) in _IDENTITY:
                # The last two levels of a birth are those of a spouse and of a child.
                far = len(comparison.scale) - (2 if role is Role.BIRTH else 1)
                differs[role] = differs[role] | (levels >= far)
            born = born | (levels != UNKNOWN) & (role is Role.BIRTH)
            numbered = numbered | (levels == SAME) & (role is Role.NUMBER)
        others = differs[Role.SURNAME] | differs[Role.BIRTH] | ~born
        share = self._share_of_matches(differs[Role.FORENAME] & others & ~numbered)
        passed = share <= constants.TOLERANCE
        message = Notice("matches-agree" if passed else "matches-disagree", share=share)
        yield self._check("names of matches", passed, message, fewer=share * self._links)

    def _shifted_birth_dates(self) -> Iterator[Check]:
        implied, expected = self.middle.control_links, self.middle.false_links
        if not math.isnan(implied):
            allowed = constants.STANDARD_ERRORS * math.sqrt(implied + 1)
            passed = implied <= expected + allowed + constants.TOLERANCE / 2 * self.counts.links
            message = Notice("negative-control", implied=implied, expected=expected)
            fewer = (implied - expected + allowed) * self._share_that_counts
            yield self._check("shifted birth dates", passed, message, fewer=fewer)

    def _agreement_with_ids(self) -> Iterator[Check]:
        """Hide the IDs of pairs that have two, and see if the model predicts how many agree."""
        model = self.model
        if "national_id" not in model.u_model.fields:
            return
        number = model.u_model.fields.index("national_id")
        ids = model.patterns.levels[number]
        labelled = np.isin(ids, (IdLevel.SAME, IdLevel.ONE_EDIT, IdLevel.DIFFERENT))
        labelled &= model.blocking_rules.cover(model.patterns.levels, without="national_id")
        patterns, ids = model.patterns.take(np.flatnonzero(labelled)).without(number), ids[labelled]
        odds = model.fit.parameters.odds(patterns)
        # An ID with no check digit may be wrong unnoticed, even in a match.
        probability = odds / (1 + odds) * (1 - model.fit.parameters.m[number][-1])
        predicted = float(patterns.counts @ probability)
        found = int(patterns.counts[ids != IdLevel.DIFFERENT].sum())
        if max(predicted, found) < constants.FEWEST_TO_LEARN_FROM:
            return
        error = math.sqrt(patterns.counts @ (probability * (1 - probability)) + 1)
        allowed = constants.STANDARD_ERRORS * error + constants.TOLERANCE / 2 * found
        message = Notice("agreement-with-ids", expected=predicted, found=found)
        # The pairs that have two IDs are decided by them. The model errs only on the others.
        others = self.counts.links * max(1 - found / model.fit.matches.sum(), 0)
        more = (found / max(predicted, 1) - 1) * others
        passed = abs(predicted - found) <= allowed
        yield self._check("agreement with IDs", passed, message, more, -more)

    def _crowded_blocks(self) -> Check:
        """At stake are those records' matches that have a fault: an exact one is always found."""
        fragile = self._share_of_matches(self.model.patterns.levels.max(axis=0) > SAME)
        more = fragile * self.counts.links * self.crowded / len(self.persons.root)
        return self._check(
            "crowded blocks", False, Notice("not-compared-in-full", records=self.crowded), more
        )
