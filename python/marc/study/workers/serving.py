"""What a worker process does first. This imports little, so that it soon ignores Ctrl-C."""

import logging
import os
import signal
import threading
import time

import psutil


def serve(parent: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    logging.disable(logging.WARNING)  # the parent has run the same code, and said it already
    threading.Thread(target=_end_with, args=[psutil.Process(parent)], daemon=True).start()


def _end_with(parent: psutil.Process) -> None:
    try:
        while parent.is_running() and parent.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.5)
    finally:
        os._exit(1)
