"""These test the installed package. FEDQUANT_COMMAND names the command that it is compared with."""

import pytest
from support import patients


@pytest.fixture
def frames():
    return {"north": patients(700, 1), "south": patients(600, 2)}


@pytest.fixture
def centre():
    return patients(400, 3)


@pytest.fixture(autouse=True)
def _own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
