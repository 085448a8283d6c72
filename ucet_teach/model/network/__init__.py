"""The transmission network, as one more component. No other part of the solver knows of lines."""

from .component import Network

__all__ = ["Network"]
