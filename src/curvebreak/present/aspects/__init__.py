"""A file for each aspect, which puts its changes into words."""
