"""Answers: the result of a solve, its pictures, its files and its progress."""

from .outcome import Progress, Result, Status, Step, counted, json_ready, schedule_of
from .prices import Prices

__all__ = ["Prices", "Progress", "Result", "Status", "Step", "counted", "json_ready", "schedule_of"]
