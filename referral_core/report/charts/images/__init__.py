"""Charts as PNG and SVG files, drawn without a browser or a network."""
