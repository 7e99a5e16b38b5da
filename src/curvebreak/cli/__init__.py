"""The command line: arguments in, one library call, output out.

Modules here import NumPy, pandas and Numba only inside a command, so that help is instant.
"""

from curvebreak.cli.app import main

__all__ = ["main"]
