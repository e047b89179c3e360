"""The released path of this name."""

from merrbuild.pipeline import check

__all__ = ["check"]
