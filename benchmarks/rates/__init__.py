"""More tables for validity.py: a file for each subject, which exports TABLES."""
