"""The ``vocledger`` command."""

import atexit
import gc
import os


def _tune_garbage_collector() -> None:
    # Imports make half a million objects that last. By default Python would search them for
    # garbage again and again, and once more on leaving: a sixth of a small site's run.
    gc.set_threshold(1_000_000, 20, 20)
    atexit.register(gc.freeze)


def main() -> None:
    _tune_garbage_collector()
    # NumPy would start a busy thread for each core, for linear algebra that is never asked for.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    from pipelines._cli import app

    app.main()


if __name__ == "__main__":
    main()
