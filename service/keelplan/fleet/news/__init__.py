"""Checks each piece of news, and writes it into the situation."""
