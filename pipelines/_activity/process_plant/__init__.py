"""Activity of stacks and leak points."""
