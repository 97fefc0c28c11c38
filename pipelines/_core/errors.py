"""Errors that are shown to the user as a message, never as a traceback."""


class UserError(Exception):
    """Wrong usage or settings. The message names the place and the fix. Exit status 2."""


class RunError(Exception):
    """The settings are valid, but the work or a check of it failed. Exit status 1."""

    def __init__(self, message: str = "", kind: str = "") -> None:
        super().__init__(message)
        self.kind = kind
