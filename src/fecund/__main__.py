"""Where the ``fecund`` command starts."""

import gc


def run() -> int:
    """Run the command line without collecting garbage among the libraries' lasting objects.

    Doing so while they load, and again on exit, takes a tenth of a survey run.
    """
    gc.disable()
    from fecund.cli import main

    gc.freeze()
    gc.enable()
    return main()


if __name__ == "__main__":
    raise SystemExit(run())
