"""Invented files for the reader, and a way to read them that also tries all its advice."""

import re
import shlex

import openpyxl

from mesa_trophallaxis import InputError
from mesa_trophallaxis.comparison.reading.record_from_tables import read_record, read_records
from mesa_trophallaxis.tabular.options import Options, as_conditions

# A flag and its value as they would be typed, or a flag that takes no value.
ADVICE = re.compile(
    r"""--undirected|--[a-z-]+ (?:"[^"]*"|'[^']*'|[,.](?=[ .]|$)|[^\s]*[^\s.,;:)])"""
)
NO_VALUES = {"NAME", "TAG", "A,B", "and", "or", "out", "if"}  # the user must fill these in


def read_and_try_advice(path, **options):
    """Read a file. Each flag that a question or a note advises must then settle that matter."""
    try:
        record = read_record(path, Options(**options))
    except InputError as error:
        for advised in advice_in(str(error)):
            assert_leads_to_a_record(path, options | advised, [str(error)])
        raise
    for note in record.notes:
        for advised in advice_in(note):
            assert_leads_to_a_record(path, options | advised, [])
    return record


def advice_in(message):
    """Each flag in a message that can be typed as it stands, as options for the reader."""
    found = []
    for text in ADVICE.findall(message):
        flag, value = [*shlex.split(text), True][:2]
        name = flag[2:].replace("-", "_")
        convert = {"where": as_conditions, "merge_gap": float, "foragers": lambda v: v.split(",")}
        if value not in NO_VALUES:
            found.append({name: convert.get(name, lambda same: same)(value)})
    # Columns named by number come as a set, and a message that lists flags only names them.
    return [] if re.search("has no header|lacks", message) else found


def assert_leads_to_a_record(path, options, asked):
    """Further questions may come, but none twice, and each with an answer."""
    try:
        if options.get("colony") == "all":
            records = read_records(path, Options(**options)).values()
            assert not all(isinstance(each, InputError) for each in records), records
        else:
            read_record(path, Options(**options))
    except InputError as error:
        message = str(error)
    else:
        return
    assert message not in asked, options
    assert advice_in(message), (options, message)
    assert_leads_to_a_record(path, options | advice_in(message)[0], [*asked, message])


def save(folder, content):
    """Text, bytes, a workbook, or the rows of each sheet by name."""
    path = folder / "colony.dat"
    if isinstance(content, dict):
        content = workbook(content)
    if isinstance(content, openpyxl.Workbook):
        content.save(path)
    else:
        path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def workbook(sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return book


def lines(header, rows, delimiter=","):
    return "\n".join([header, *(delimiter.join(map(str, row)) for row in rows)])
