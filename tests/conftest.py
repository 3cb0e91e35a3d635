import gc
import os
import shutil
import uuid
from pathlib import Path

import pytest
from hypothesis import settings

import relayproof

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


def pytest_collection_finish():
    """Searching every loaded module for garbage takes long enough to make an emulator miss a timeout."""
    gc.freeze()


@pytest.fixture(scope="session")
def program():
    """Finds an external program. Its absence skips the test on a laptop, and fails it in CI."""

    def find(name):
        path = shutil.which(name)
        if path is None:
            (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{name} is not installed")
        return path

    return find


@pytest.fixture(scope="session")
def benin_text():
    return (Path(relayproof.__file__).parent / "examples/benin-oshogbo/job.toml").read_text(encoding="utf-8")


@pytest.fixture(scope="session")
def benin(benin_text):
    return relayproof.parse_job(benin_text)


@pytest.fixture(scope="session")
def benin_record(benin):
    return relayproof.rehearse(benin)


@pytest.fixture(scope="session", autouse=True)
def _own_folders(tmp_path_factory):
    """No test may leave anything in the user's cache or among the user's alarms."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("RELAYPROOF_CACHE", str(tmp_path_factory.mktemp("cache")))
        patch.setenv("RELAYPROOF_ALARMS", str(tmp_path_factory.mktemp("alarms")))
        yield


@pytest.fixture(autouse=True)
def _own_alarms(monkeypatch, tmp_path_factory):
    """One test's alarm must not bar the next."""
    monkeypatch.setenv("RELAYPROOF_ALARMS", str(tmp_path_factory.getbasetemp() / f"alarms-{uuid.uuid4()}"))
