import pytest

from mesa_trophallaxis.comparison.volumes import rule


@pytest.fixture
def fewer_imitations(monkeypatch):
    """For tests of many colonies. A close result on the rule otherwise takes most of their time."""
    monkeypatch.setattr(rule, "MORE_IMITATIONS", 300)
    monkeypatch.setattr(rule, "RESAMPLINGS", 5)
    monkeypatch.setattr(rule, "SHARE_POOL", 600)
