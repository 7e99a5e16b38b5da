"""What a known intervention did: measured less expected."""
