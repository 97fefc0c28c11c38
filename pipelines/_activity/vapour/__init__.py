"""Activity of recovery units, the gas holder and the safety valve, and single events."""
