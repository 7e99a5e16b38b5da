"""Many named series, from a mapping, an iterable, files, a long table or a grid."""
