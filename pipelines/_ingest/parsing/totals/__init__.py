"""Reads tables of yearly or monthly totals, whose rows, headings and titles label each amount."""
