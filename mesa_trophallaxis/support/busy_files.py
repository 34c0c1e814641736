"""Replacing and removing files that another program may have open.

Windows refuses both while a virus scanner, a sync tool or a reader holds the file. That mostly
passes within a moment, so we wait.
"""

import sys
import time
from collections.abc import Callable
from pathlib import Path

PATIENCE = 10.0 if sys.platform == "win32" else 0.0  # seconds. Elsewhere a refusal is final


def replace(source: Path, target: Path) -> None:
    _keep_trying(lambda: source.replace(target))


def remove(file: Path) -> None:
    """It need not exist."""
    _keep_trying(lambda: file.unlink(missing_ok=True))


def _keep_trying(action: Callable[[], object]) -> None:
    deadline, pause = time.monotonic() + PATIENCE, 0.01
    while time.monotonic() < deadline:
        try:
            action()
            return
        except PermissionError:
            time.sleep(pause)
            pause = min(2 * pause, 0.5)
    action()
