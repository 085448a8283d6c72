"""The paper in plain python-mip, to read and to change. Begin with `model` and `methods`."""

from . import methods
from .cuts import Point
from .driver import solve
from .model import Model
from .run import Run
from .scaling import TightModel

__all__ = ["Model", "Point", "Run", "TightModel", "methods", "solve"]
