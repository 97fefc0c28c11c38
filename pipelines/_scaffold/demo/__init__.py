"""The invented example workspace."""
