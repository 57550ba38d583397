"""Figures as SVG and PNG. Each is laid out in inches from the top left corner of a `Sheet`."""
