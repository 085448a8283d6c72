"""Where CP's trial points come from: one small class for each way of finding them."""

from .base import Finder, Outcome, Stage, TrialPoint

__all__ = ["Finder", "Outcome", "Stage", "TrialPoint"]
