"""The tests, one a folder."""
