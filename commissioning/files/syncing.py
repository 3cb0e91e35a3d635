"""Making a new file's name outlast a loss of power."""

import os
from contextlib import suppress
from pathlib import Path


def sync_folder(path: Path) -> None:
    with suppress(OSError):  # Windows cannot open a folder, and records a new name by itself.
        folder = os.open(path, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)
