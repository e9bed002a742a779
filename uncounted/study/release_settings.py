"""The `[release]` table of a study file."""

from __future__ import annotations

from typing import Self

from pydantic import Field, model_validator

from uncounted.study.estimate_settings import Bands, Names, Settings


class ReleaseSettings(Settings):
    """What leaves the custodian.

    Attributes:
        k: The fewest people that a released combination of strata may hold.
        persons: Whether to add the pseudonymised file with one row a person.
        covariates: The fields in that file.
        bands: Cut points for its numeric fields, where they differ from those of `[estimate]`.
    """

    k: int = Field(default=5, ge=1)
    persons: bool = False
    covariates: Names = ()
    bands: Bands = Field(default_factory=dict)

    @model_validator(mode="after")
    def _covariates_have_their_file(self) -> Self:
        if self.covariates and not self.persons:
            raise ValueError(
                "`covariates` are for the file with one row a person; add persons = true"
            )
        return self

    @property
    def fields_used(self) -> tuple[str, ...]:
        """Columns to carry from the registers."""
        return self.covariates
