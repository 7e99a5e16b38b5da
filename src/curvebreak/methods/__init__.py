"""The tests, one a file."""
