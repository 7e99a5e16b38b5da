"""Reference laws: what a statistic looks like when nothing changed."""
