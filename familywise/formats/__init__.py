"""From bytes to grids of text. These modules know file formats, not correlations."""
