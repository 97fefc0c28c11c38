"""Logs what a run is working on, for the command line and the app to show."""

import logging
from typing import Literal, get_args

LOGGER = logging.getLogger("vocledger.progress")
Step = Literal["start", "logs", "weather", "emissions", "reports"]
STEPS: tuple[Step, ...] = get_args(Step)


def working_on(step: Step, what: str, *, slow: bool = False) -> None:
    """Report progress: the app shows the step, and the command line the text."""
    LOGGER.info("%s", what, extra={"step": step, "slow": slow})
