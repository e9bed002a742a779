from tests.uncounted.reading.conftest import said, save

__all__ = ["said", "save"]
