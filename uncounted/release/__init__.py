"""What leaves the custodian: count tables as a Frictionless data package."""

from uncounted.release.reading import Release, read_release
from uncounted.release.writing import release_files
from uncounted.study.release_settings import ReleaseSettings

__all__ = ["Release", "ReleaseSettings", "read_release", "release_files"]
