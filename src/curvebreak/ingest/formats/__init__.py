"""Bytes in, a table or a labelled array out: one file a format."""
