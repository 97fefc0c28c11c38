"""What the pipeline is working on. The command line listens; nobody else has to."""

import logging

LOGGER = logging.getLogger("vocledger.progress")


def working_on(what: str, *, slow: bool = False) -> None:
    LOGGER.info("%s", what, extra={"slow": slow})
