"""Checks that each event is counted once."""
