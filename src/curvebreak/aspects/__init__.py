"""Which feature of the curves is watched: one file for each."""
