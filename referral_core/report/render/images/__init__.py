"""Charts as PNG, SVG and PDF files, drawn without a browser or a network."""
