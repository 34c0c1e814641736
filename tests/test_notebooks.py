"""The lessons run, and so do the solutions folded away in them."""

import re
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

LESSONS = sorted((Path(__file__).parents[1] / "notebooks").glob("*.ipynb"))
each_lesson = pytest.mark.parametrize("path", LESSONS, ids=lambda path: path.stem)


def solutions(lesson):
    text = "\n".join(cell.source for cell in lesson.cells if cell.cell_type == "markdown")
    return re.findall(r"<summary>Solution</summary>\s*```python\n(.*?)```", text, re.DOTALL)


def outputs(lesson):
    return [output for cell in lesson.cells for output in cell.get("outputs", [])]


def test_lessons_are_numbered_from_one_and_titled_so():
    titles = [nbformat.read(path, 4).cells[0].source for path in LESSONS]
    assert len(LESSONS) >= 7
    for number, (path, title) in enumerate(zip(LESSONS, titles, strict=True), 1):
        assert path.name.startswith(f"{number}_")
        assert title.startswith(f"# {number}. ")


@each_lesson
def test_lesson_is_stored_small_with_its_pictures_and_no_warnings(path):
    stored = outputs(nbformat.read(path, 4))
    assert any("image/png" in output.get("data", {}) for output in stored)
    assert [output for output in stored if output.get("name") == "stderr"] == []
    assert path.stat().st_size < 250_000


@pytest.mark.slow
@each_lesson
def test_lesson_and_its_solutions_run(path, tmp_path):
    lesson = nbformat.read(path, 4)
    code = solutions(lesson)
    assert len(code) >= 3
    assert all("assert " in each for each in code)
    lesson.cells += [nbformat.v4.new_code_cell(each) for each in code]
    NotebookClient(lesson, timeout=600).execute(cwd=tmp_path)
    assert [output for output in outputs(lesson) if "Warning" in output.get("text", "")] == []


@pytest.mark.slow
def test_figures_still_show_after_a_notebooks_first_plot(tmp_path):
    cells = [
        "import mesa_trophallaxis as m\nm.simulate(n_ants=3, until=3, engine='agents').plot();",
        "import matplotlib.pyplot as plt\nplt.plot([1, 2]);",
    ]
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(each) for each in cells])
    NotebookClient(notebook, resources={"metadata": {"path": tmp_path}}).execute()
    assert "image/png" in notebook.cells[1].outputs[0]["data"]
