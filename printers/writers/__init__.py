"""How a report is written in each file format."""
