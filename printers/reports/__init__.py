"""What each report says. printers/registry.py lists them."""
