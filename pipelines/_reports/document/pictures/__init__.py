"""The charts, drawn as SVG."""
