import ast
import inspect
import re

import pytest

from mesa_trophallaxis import InputError, Tracks


@pytest.fixture
def read(tmp_path):
    """Read text or bytes as a file, a dict of them as a folder, and anything else as it is."""

    def save(path, content):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    def read(content, **options):
        if isinstance(content, str | bytes):
            content = save(tmp_path / "video.dat", content)
        elif isinstance(content, dict):
            (tmp_path / "ants").mkdir(exist_ok=True)
            for name, each in content.items():
                save(tmp_path / "ants" / name, each)
            content = tmp_path / "ants"
        try:
            return Tracks.read(content, **options)
        except InputError as error:
            try_advice(content, options, str(error))
            raise

    return read


def try_advice(content, options, question):
    """Each keyword that a question advises must exist, and its value must settle the question."""
    keywords = re.findall(r"""\b([a-z_]+)=(\{.*?\}|\(.*?\)|'.*?'|".*?")?""", question)
    assert {name for name, _ in keywords} <= inspect.signature(Tracks.read).parameters.keys()
    answers = [{name: ast.literal_eval(value)} for name, value in keywords if value]
    if "x_column='" in question:  # x and y are advised together
        answers[:2] = [answers[0] | answers[1]]
    for answer in answers:
        try:
            Tracks.read(content, **options | answer)
        except InputError as error:
            assert str(error) != question  # noqa: PT017
