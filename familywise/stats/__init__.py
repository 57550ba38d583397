"""The statistics: the multistage test, correlations, adjusted p values and simulation."""
