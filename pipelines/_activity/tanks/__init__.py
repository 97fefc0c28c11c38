"""Flows into and out of tanks."""
