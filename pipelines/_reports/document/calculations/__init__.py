"""The steps of the calculations, and their equations."""
