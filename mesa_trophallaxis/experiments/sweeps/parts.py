"""Where finished work is kept. A part is one Parquet file for each table, all of one name."""

import hashlib
import io
import os
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from ... import checkpoints
from ...support import busy_files
from ...support.checks import InputError

UNFINISHED = ".unfinished"  # pandas skips names that begin with a dot
IN_DOUBT = "in-doubt"  # the folder for parts that a failed check has put in doubt
COMMON_TYPES = "column-types.parquet"


def name_of(files: Mapping[str, bytes]) -> str:
    """A part's name is the digest of its contents, so any damage shows."""
    digest = hashlib.sha256()
    for table in sorted(files):
        digest.update(files[table])
    return f"part-{digest.hexdigest()[:24]}.parquet"


def write_atomically(path: Path, data: bytes) -> None:
    """Afterwards the file is whole or as it was, whatever happens. One writer at a time."""
    scratch = path.with_name(UNFINISHED)
    try:
        with scratch.open("wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        busy_files.replace(scratch, path)
    finally:
        busy_files.remove(scratch)


def _common_schema(schemas: list[pa.Schema]) -> pa.Schema:
    def common(name: str) -> pa.Field:
        types = {schema.field(name).type for schema in schemas} - {pa.null()} or {pa.null()}
        if len(types) > 1:
            types = {pa.int8() if type_ == pa.bool_() else type_ for type_ in types}
        return pa.unify_schemas(
            [pa.schema([(name, t)]) for t in types], promote_options="permissive"
        )[0]

    return pa.schema(map(common, schemas[0].names))


@checkpoints.stored
class Parts:
    """Parts in memory."""

    def __init__(self) -> None:
        self._files: dict[str, dict[str, bytes]] = {}

    def names(self) -> list[str]:
        return list(self._files)

    def add(self, files: dict[str, bytes]) -> None:
        self._files[name_of(files)] = files

    def set_aside(self) -> None:
        """Take every part out of the study."""
        self._files.clear()

    def content(self, name: str, table: str) -> bytes:
        return self._files[name][table]

    def read(self, name: str, table: str, columns: list[str] | None = None) -> pd.DataFrame:
        content = io.BytesIO(self.content(name, table))
        return pd.read_parquet(content, engine="pyarrow", columns=columns, use_threads=False)

    def write_common_types(self) -> None:
        """Only a folder needs this."""

    def numeric_columns(self, names: list[str], table: str) -> list[str]:
        """The columns that hold numbers or booleans, and in these parts nothing else but None."""
        types: dict[str, set[pa.DataType]] = {}
        for name in names:
            for column in pq.read_schema(io.BytesIO(self.content(name, table))):
                types.setdefault(column.name, set()).update({column.type} - {pa.null()})
        tests = pa.types.is_integer, pa.types.is_floating, pa.types.is_boolean
        return [
            column
            for column, kinds in types.items()
            if kinds and all(any(test(kind) for test in tests) for kind in kinds)
        ]


@checkpoints.stored
class StoredParts(Parts):
    """Parts in a folder for each table. A part exists once its summary, written last, does."""

    def __init__(self, folder: Path, tables: list[str]) -> None:
        self.folder, self.tables = folder.absolute(), tables

    def _names_in(self, table: str) -> set[str]:
        return {path.name for path in (self.folder / table).glob("part-*.parquet")}

    def names(self) -> list[str]:
        return sorted(self._names_in("summary"))

    def add(self, files: dict[str, bytes]) -> None:
        name = name_of(files)
        try:
            for table in self.tables:
                (self.folder / table).mkdir(exist_ok=True)
                write_atomically(self.folder / table / name, files[table])
        except OSError as error:
            raise OSError(
                error.errno,
                f"Cannot write in {self.folder}: {error.strerror}. What was saved is safe, and "
                "the same sweep will resume from it.",
            ) from None

    def set_aside(self) -> None:
        for table in reversed(self.tables):  # the summary first, since a part exists while it does
            (self.folder / IN_DOUBT / table).mkdir(parents=True, exist_ok=True)
            for name in self._names_in(table):
                busy_files.replace(
                    self.folder / table / name, self.folder / IN_DOUBT / table / name
                )

    def content(self, name: str, table: str) -> bytes:
        return (self.folder / table / name).read_bytes()

    def write_common_types(self) -> None:
        """pandas reads a folder with the types of its first file, and a reporter's may vary.

        So where they do, an empty file that comes first gives types that fit all the parts.
        """
        for table in {"observables", "ants"}.intersection(self.tables):
            files = (self.folder / table / name for name in self.names())
            schemas = list(dict.fromkeys(pq.read_schema(file).remove_metadata() for file in files))
            if len(schemas) > 1:
                with suppress(pa.ArrowException):  # as for numbers in one part and text in another
                    buffer = io.BytesIO()
                    pq.write_table(_common_schema(schemas).empty_table(), buffer)
                    write_atomically(self.folder / table / COMMON_TYPES, buffer.getvalue())

    def damaged(self) -> list[str]:
        """The parts with a file that is missing or changed."""

        def is_whole(name: str) -> bool:
            try:
                return name_of({table: self.content(name, table) for table in self.tables}) == name
            except FileNotFoundError:
                return False

        return [name for name in self.names() if not is_whole(name)]

    def refuse_damage(self) -> None:
        if damaged := self.damaged():
            raise InputError(
                f"{self.folder} has damaged parts: {', '.join(damaged)}. "
                "Run the same sweep again to recompute them."
            )

    def remove_incomplete(self, damaged: list[str]) -> None:
        """Remove these parts, and the files of any part that was never finished."""
        whole = set(self.names()) - set(damaged)
        for table in reversed(self.tables):
            for name in (self._names_in(table) - whole) | {UNFINISHED}:
                busy_files.remove(self.folder / table / name)
