"""Files and foreign objects in, Curves out."""
