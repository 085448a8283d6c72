"""The parts of the model beside the fleet, one to a file. See docs/adding-a-rule.md."""

from .assembly import Assembly, Component

__all__ = ["Assembly", "Component"]
