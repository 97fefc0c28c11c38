"""Assets, checks, resource, schedule and sensor."""
