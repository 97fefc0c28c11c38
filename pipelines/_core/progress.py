"""Logs progress messages, which the command line displays."""

import logging

LOGGER = logging.getLogger("vocledger.progress")


def working_on(what: str, *, slow: bool = False) -> None:
    LOGGER.info("%s", what, extra={"slow": slow})
