"""Which fields to match on, told from their names before any list is cleaned."""

from collections.abc import Collection, Sequence

IDENTITIES = {"forename", "surname", "full_name", "national_id", "code"}
# These describe a case and not a person, so agreement on them is no evidence of identity.
CASE_FIELDS = {"drug", "urine"}


def shared_keywords(fields: Sequence[Collection[str]]) -> list[str]:
    """For lists with no identities: the fields that they share, if those can tell people apart."""
    if any(IDENTITIES.intersection(own) for own in fields):
        return []
    shared = [name for name in fields[0] if name != "date" and all(name in own for own in fields)]
    if "birth_date" in shared:
        shared = [name for name in shared if name != "age"]
    shared = [*dict.fromkeys("birth_date" if n.startswith("birth_") else n for n in shared)]
    return shared if len(shared) >= 3 else []
