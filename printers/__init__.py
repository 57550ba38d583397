"""What the user sees: layouts turn results into text, and devices deliver it."""
