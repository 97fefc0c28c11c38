"""Errors that are shown to the user as a message, never as a traceback."""

from typing import Self


class UserError(Exception):
    """Wrong usage or settings. The message names the place and the fix. Exit status 2."""


class RunError(Exception):
    """The settings are valid, but the work or a check of it failed. Exit status 1."""


class Explanation(str):
    """Why a run failed, in English, with the kind of cause by which the app words it.

    It is a string, so that it passes unchanged through errors, processes and Dagster's history.
    """

    kind: str

    def __new__(cls, message: str, kind: str = "") -> Self:
        explanation = super().__new__(cls, message)
        explanation.kind = kind
        return explanation
