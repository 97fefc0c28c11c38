"""Activity of loading racks."""
