"""The transmission network, as one more component. No other part of the solver knows of lines."""

from .component import Network
from .loosened import LooseNetwork

__all__ = ["LooseNetwork", "Network"]
