"""From grids to coefficients. Start at reader.py, which lists the steps."""
