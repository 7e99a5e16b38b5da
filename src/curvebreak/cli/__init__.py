"""The command line: arguments in, one library call, output out.

Modules here import NumPy, pandas and Numba only inside a command, so that help is instant.
"""

INTERRUPTED = 130  # the exit status that shells give to Ctrl-C


def main() -> None:
    try:
        from curvebreak.cli import app
    except KeyboardInterrupt:  # before anything else could catch it
        raise SystemExit(INTERRUPTED) from None
    app.main()
