"""The traced number, with its sources, units, ranges, notation and limits."""
