"""Checks that a year's weather is not stuck, fits the season and is the named station's."""
