"""Watch a record as its curves arrive."""
