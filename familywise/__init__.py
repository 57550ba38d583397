"""Familywise tests of many correlations."""

__version__ = "1.0.0"
