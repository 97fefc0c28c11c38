"""Checks of the times for which a log has no rows."""
