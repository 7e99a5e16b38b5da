"""Seeded draws on threads, many tasks on cores or a cluster, and checkpoints."""
