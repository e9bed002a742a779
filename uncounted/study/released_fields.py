"""A column of identities stays one under any field name."""

from __future__ import annotations

from linkage.cleaning import FIELDS
from uncounted.errors import InputError
from uncounted.reading.header_words import header_key, meaning
from uncounted.study.model import Study

_IDENTITIES = {
    "forename",
    "surname",
    "full_name",
    "middle_name",
    "second_surname",
    "alias",
    "mother_forename",
    "birth_date",
    "national_id",
}
# Alone, these as often head a first treatment or a country of birth.
_VAGUE = {"first", "last", "given", "birth", "born", "geboren", "narozen", "narozena", "narozeni"}


def refuse_renamed_identities(study: Study) -> None:
    """Refuse a stratum or covariate whose header says that it holds names, IDs or birth dates.

    The check for identities knows only the built-in fields' values, so it would let these pass.
    """
    cleared = _VAGUE | {header_key(text) for text in study.not_identifying}
    for field in (*study.estimate.fields_used, *study.release.fields_used):
        if field in FIELDS:
            continue
        for settings in study.lists.values():
            for header in settings.columns.get(field, (field,)):
                holds = (meaning(header) or ("",))[0]
                if holds in _IDENTITIES and header_key(header) not in cleared:
                    raise InputError(
                        f"`{field}` is read from the column {header!r}, which by its header holds "
                        f"the identifying {holds} and cannot be released. Take it out of the "
                        "strata and covariates. If it holds something else, add the header to "
                        'not_identifying = ["..."] at the top of the study file.'
                    )
