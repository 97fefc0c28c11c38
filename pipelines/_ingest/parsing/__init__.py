"""Parsing one file into typed rows and rejected rows."""
