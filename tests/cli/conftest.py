import pytest

from mesa_trophallaxis.cli import main


@pytest.fixture
def command(capsys, monkeypatch, tmp_path):
    """Run the command in an empty folder, and give its exit code and all that it printed."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "200")

    def call(line):
        with pytest.raises(SystemExit) as stop:
            main(line.split())
        printed = capsys.readouterr()
        is_json = "--json" in line and not stop.value.code  # a script would read stdout alone
        return stop.value.code, printed.out if is_json else "".join(printed)

    return call
