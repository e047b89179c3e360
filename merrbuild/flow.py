"""The released path of these two names."""

from merrbuild.pipeline import Report, build

__all__ = ["Report", "build"]
