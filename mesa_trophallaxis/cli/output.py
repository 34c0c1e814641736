"""Where commands put what they made: the terminal, and a folder in which nothing is lost."""

import re
import shutil
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from rich.console import Console
from rich.table import Table
from rich.text import Text

from ..support import busy_files
from ..support.checks import InputError


def print_lines(lines: Iterable[tuple[str, str]]) -> None:
    """Labelled lines, aligned. Their text is never read as markup, or as codes for the terminal."""
    table = Table.grid(padding=(0, 2))
    table.add_column(style="bold", no_wrap=True)
    table.add_column(overflow="fold")
    for label, text in lines:
        table.add_row(Text(label), Text(re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", "?", text)))
    Console().print(table)


@contextmanager
def new_files_in(folder: Path, names: list[str], flag: str = "--out") -> Iterator[Path]:
    """A scratch folder, whose files move into `folder` if the work succeeds.

    A folder that cannot be written, or already holds one of `names`, is refused at once.
    """
    try:
        _refuse_to_overwrite(folder, names, flag)
        new_folders = [each for each in (folder, *folder.parents) if not each.exists()]
        folder.mkdir(parents=True, exist_ok=True)
        scratch = folder / f".unfinished-{uuid.uuid4().hex[:8]}"
        scratch.mkdir()  # on Windows, files from `mkdtemp` stay readable by their owner alone
    except OSError as error:
        message = f"{flag}: {folder} must be a folder that can be written ({error.strerror})."
        raise InputError(message) from None
    try:
        yield scratch
        _refuse_to_overwrite(folder, [file.name for file in scratch.iterdir()], flag)
        for file in list(scratch.iterdir()):
            busy_files.replace(file, folder / file.name)
    finally:
        shutil.rmtree(scratch, ignore_errors=True)  # an error here would hide the real one
        with suppress(OSError):  # only empty ones go
            for each in new_folders:
                each.rmdir()


def _refuse_to_overwrite(folder: Path, names: list[str], flag: str) -> None:
    for name in names:
        if (folder / name).exists():
            raise InputError(f"{flag}: {folder / name} exists already. Choose another name.")
