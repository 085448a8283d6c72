"""The problem as its user states it, and the physical rules that a schedule must obey."""

from .parts import DERIVED, LONG_AGO, Line, Market, Store, Unit
from .problem import Array, Case

__all__ = ["DERIVED", "LONG_AGO", "Array", "Case", "Line", "Market", "Store", "Unit"]
