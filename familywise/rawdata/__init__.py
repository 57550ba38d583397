"""From a file of raw data to columns of cases. Start at csv_reader.py."""
