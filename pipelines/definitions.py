"""The Dagster code location: ``dagster dev -m pipelines.definitions``.

It works on the workspace that ``VOCLEDGER_WORKSPACE`` names, or else on the current folder.
``VOCLEDGER_OFFLINE=1`` and ``VOCLEDGER_WATCH=1`` do what the flags of ``vocledger serve`` do.
"""

from pipelines._dagster.defs import location as _location

__all__ = ["defs"]

defs = _location.definitions_from_environment()
