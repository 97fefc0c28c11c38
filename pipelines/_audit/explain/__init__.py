"""Tracing a figure or a log row."""
