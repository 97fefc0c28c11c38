"""The year-end forecast, measures and sensitivities."""
