"""The figures, drawn as plain SVG."""
