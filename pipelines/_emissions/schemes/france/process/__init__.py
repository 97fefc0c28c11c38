"""What the SME guide of 2005 adds for a process plant: stacks, leaks, basins and the target."""
