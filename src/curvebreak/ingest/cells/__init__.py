"""What the text of a cell means: a number, a date, the name of a column."""
