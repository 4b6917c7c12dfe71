"""The two ways in which a run ends without a number."""


class InputError(ValueError):
    """A file or a setting cannot be used. The message names the place and the cause."""

    def _render_traceback_(self) -> list[str]:
        # IPython's hook: a notebook's user needs the message, not our call stack.
        return [str(self)]


class NoEstimate(ValueError):
    """The data are valid, but the estimate does not exist. The message says why."""
