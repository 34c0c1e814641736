import pytest

from mesa_trophallaxis import Tracks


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
        return Tracks.read(content, **options)

    return read
