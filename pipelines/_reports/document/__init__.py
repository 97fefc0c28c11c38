"""The worded and formatted content that all report formats share."""
