"""A year's declaration for any scheme: lines, totals, limits, waivers and status."""
