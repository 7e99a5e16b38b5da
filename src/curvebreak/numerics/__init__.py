"""Arrays in, arrays out: only what several subjects share."""
