"""The scripts, styles and Vue components in `browser/`."""

from pathlib import Path

from ..support.package_files import file_of


def browser_file(name: str) -> Path:
    return file_of(__package__, f"browser/{name}")
