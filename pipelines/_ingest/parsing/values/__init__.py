"""Parsing numbers, times, time zones and equipment names."""
