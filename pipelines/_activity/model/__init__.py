"""The activity values that the schemes receive."""
