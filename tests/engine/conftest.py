import pytest

from mesa_trophallaxis.engine.kernels import state


@pytest.fixture(params=["bit sets", "wide sets", "cells"])
def pairing(request, monkeypatch):
    """Send small immobile colonies down each path in turn."""
    if request.param != "bit sets":
        monkeypatch.setattr(state, "BIT_SET_ANTS", 0)
    if request.param == "cells":
        monkeypatch.setattr(state, "WIDE_ANTS", 0)
