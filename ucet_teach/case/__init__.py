"""The problem as its user states it, and the physical rules that a schedule must obey."""

from .problem import DERIVED, LONG_AGO, Array, Case, Market, Store, Unit

__all__ = ["DERIVED", "LONG_AGO", "Array", "Case", "Market", "Store", "Unit"]
