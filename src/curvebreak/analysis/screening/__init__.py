"""Test many series at once, and control the share of false discoveries."""
