"""Schemas of the activity tables."""
