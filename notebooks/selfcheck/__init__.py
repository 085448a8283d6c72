"""Self-checks for the exercises. The chapter files beside this one give the answers away."""

from importlib import import_module


def _judge(exercise: str, answer: object) -> None:
    """Raise AssertionError, with a nudge, if the answer to an exercise such as "3.2" is wrong."""
    chapter = int(exercise.split(".")[0])
    import_module(f"{__name__}.chapter{chapter:02}").CHECKS[exercise](answer)


def check(exercise: str, answer: object) -> None:
    """Check an answer. None, or a function that raises NotImplementedError, is not yet one."""
    try:
        if answer is None:
            raise NotImplementedError
        _judge(exercise, answer)
    except NotImplementedError:
        print(f"Exercise {exercise}: not attempted yet.")
    except AssertionError as nudge:
        raise AssertionError(f"Exercise {exercise}: not yet right. {nudge}") from None
    else:
        print(f"Exercise {exercise}: correct.")


def check_wrong(exercise: str, answer: object) -> None:
    """Show that a tempting wrong answer fails its check."""
    try:
        _judge(exercise, answer)
    except AssertionError as nudge:
        print(f"Exercise {exercise}: rejected, as it should be. {nudge}")
    else:
        raise AssertionError(f"Exercise {exercise}: the check accepted a wrong answer.")
