"""Talking with the user: flags, questions and messages, and their counterparts in Python."""
