"""Linear algebra with names: expressions, rows and programs. It knows nothing of power systems."""

from .expressions import Linear, Program, Rows

__all__ = ["Linear", "Program", "Rows"]
