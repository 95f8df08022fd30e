import json
import os
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import HealthCheck, settings

from xl_owmr.cli import main

pytest.register_assert_rewrite("support")

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=int(os.environ.get("OWMR_EXAMPLES", "60")),
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture
def owmr(capsys):
    """Run the command in this process, and check its exit code."""

    def run(*arguments, code=0):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        out, err = capsys.readouterr()
        assert stop.value.code == code, err
        data = json.loads(out) if "--json" in arguments and out else None
        return SimpleNamespace(out=out, err=err, json=data)

    return run


@pytest.fixture(scope="session")
def root():
    return Path(__file__).parent.parent


@pytest.fixture(scope="session")
def office(tmp_path_factory):
    """A running LibreOffice. Where there is none the test skips, unless that is forbidden."""
    from support.office import Office, missing

    if reason := missing():
        (pytest.fail if os.environ.get("OWMR_REQUIRE_OFFICE") else pytest.skip)(reason)
    with Office(tmp_path_factory.mktemp("office")) as running:
        yield running
