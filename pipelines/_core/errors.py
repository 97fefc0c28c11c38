"""Errors that are shown to the user as a message, never as a traceback."""


class UserError(Exception):
    """Wrong usage or settings. The message names the place and the cure. Exit status 2."""


class RunError(Exception):
    """Sound settings, but the work could not be done or did not hold. Exit status 1."""
