"""The file behind `--positions`."""

from pathlib import Path

from ..support.checks import InputError


def read_positions(path: Path, dimensions: int) -> list[list[float]]:
    """One ant a row: the columns headed x and y, or with no header, the only columns."""
    from ..tabular.options import Options
    from ..tabular.table import quoted, read_tables

    axes = ["x", "y"][:dimensions]
    tables = read_tables(path, Options())
    tables = [table for table in tables if all(map(table.has, axes))] or tables
    if len(tables) > 1:
        names = quoted(table.name for table in tables)
        raise InputError(f"{path}: the sheets {names} could each hold the positions. Keep one.")
    table, wanted = tables[0], " and ".join(axes)
    if all(map(table.has, axes)):
        for axis in axes:
            table.take(axis)
    elif not table.has_header and len(table.header) == dimensions:
        table.taken = {axis: index for index, axis in enumerate(axes)}
    else:
        raise InputError(
            f"{table.where}: with dimensions = {dimensions}, a row must give {wanted}. Give these "
            f"columns alone, or a header that names them {wanted}."
        )
    table.tidy()

    positions = []
    for (line, _), *cells in zip(table.rows, *map(table.cells, axes), strict=True):
        try:
            positions.append([float(str(c).replace(",", ".").replace("−", "-")) for c in cells])
        except ValueError:
            message = f"{table.where}, line {line}: {wanted} must be numbers, not {quoted(cells)}."
            raise InputError(message) from None
    return positions
