"""Unit commitment with carbon emission trading, solved by the center-point algorithm."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .moved import keep_old_names, moved_module

if TYPE_CHECKING:
    from .api import *  # noqa: F403

keep_old_names()


def __getattr__(name: str) -> Any:
    """Everything is imported on first use, so that the command line is ready for Ctrl-C before
    numpy and scipy begin to load."""
    if name in ("bench", "plots", "reference"):
        return import_module(f".{name}", __name__)
    api = import_module(".api", __name__)
    if name == "__all__" or name in api.__all__:
        return getattr(api, name)
    # That import has also brought in the folders, such as `ucet_teach.solver`.
    return globals()[name] if name in globals() else moved_module(name)


def __dir__() -> list[str]:
    return sorted({*__getattr__("__all__"), *globals()})
