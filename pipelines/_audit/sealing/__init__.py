"""``seal``, ``verify`` and ``diff``."""
