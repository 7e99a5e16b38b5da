"""A table in, a draft of the curves out: one file a layout."""
