"""From activity and weather to a declaration."""
