"""Snakemake's command line, without its pauses at the start and the end."""

import gc
import threading

if __name__ == "__main__":
    gc.disable()
    from snakemake.cli import main

    gc.freeze()
    gc.enable()
    try:
        main()
    finally:
        # Its limit on the rate of jobs leaves a timer behind, for which Python would wait a second.
        for thread in threading.enumerate():
            if isinstance(thread, threading.Timer):
                thread.cancel()
