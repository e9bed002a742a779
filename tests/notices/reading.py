"""Ways to assert on notices without their words."""


def codes(notices):
    return [notice.code for notice in notices]


def values_of(code, notices):
    """The values of the one notice with this code."""
    (notice,) = (notice for notice in notices if notice.code == code)
    return notice.values
