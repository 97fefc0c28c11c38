"""Options, terminal output, the summary and the process pool."""
