"""Find the times in a table, and fold a series into years, weeks or days."""
