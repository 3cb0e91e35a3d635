import pytest
from playwright.sync_api import expect, sync_playwright

import relayproof
from drivers.roles import RealClock
from relayproof.console.access import Access
from relayproof.console.app import create_app
from relayproof.console.live.desk import Desk
from relayproof.console.server import serving
from simulated_hardware.emulators.server import Server
from tests.console.steps import QUICK, SLOW, write_job
from tests.drivers.megger.rigging import bench_text, tapped
from tests.jobs import job

PATIENCE_MS = 120_000  # Only a failing test waits this long.
QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]


@pytest.fixture
def root(tmp_path):
    """The console's folder, holding the distance example as bay/job.toml."""
    relayproof.copy_example("benin-oshogbo", tmp_path / "site/bay")
    return tmp_path / "site"


@pytest.fixture
def quick(root):
    """Adds quick/job.toml, which has two timing points and one pickup."""
    return write_job(root, "quick", *QUICK)


@pytest.fixture
def tap(root):
    """Adds slow/job.toml, whose shots last two minutes, and van.toml, which reaches an emulated set through this."""
    write_job(root, "slow", *SLOW)
    tap = tapped(RealClock(), job(*SLOW))
    with Server(tap) as server:
        (root / "van.toml").write_text(bench_text(server.address, "reply_timeout_s = 2"))
        yield tap


@pytest.fixture
def _real(tap):
    """The set gives a real one's serial number, since an emulator leaves no alarm."""
    tap.meddle = lambda _, reply: reply.replace(b"EMULATED", b"12345678")


@pytest.fixture
def megger(tap):
    return tap.instrument


@pytest.fixture
def _patient(monkeypatch):
    """A loaded machine can keep a test from the page for longer than a technician would be."""
    monkeypatch.setattr("relayproof.console.planning.UNWATCHED_LIMIT_S", 600)


@pytest.fixture
def access():
    return Access(port=8765)


@pytest.fixture
def app(root, access):
    app = create_app(root, access)
    app.config.update(TESTING=True, SERVER_NAME=access.host)
    yield app
    app.extensions[Desk.__name__].close()


@pytest.fixture
def client(app, access):
    """Makes requests as the console's own pages do, without a browser or a socket."""
    client = app.test_client()
    client.get(access.address)
    client.environ_base["HTTP_ORIGIN"] = access.origin
    return client


@pytest.fixture(scope="module")  # No wider: Playwright keeps an event loop running in this thread.
def browser(program):
    chromium = program("chromium")
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=QUIET)


@pytest.fixture
def served(root):
    with serving(root) as access:
        yield access


@pytest.fixture
def page(browser, served):
    """A laptop's browser on the first page. A script error, or anything that the policy blocks, fails the test."""
    context = browser.new_context(viewport={"width": 1366, "height": 768}, base_url=served.origin)
    context.set_default_timeout(PATIENCE_MS)
    faults = []
    context.on("weberror", lambda fault: faults.append(str(fault.error)))
    context.on("console", lambda said: faults.append(said.text) if "Content Security Policy" in said.text else None)
    page = context.new_page()
    page.goto(served.address)
    yield page
    context.close()
    assert not faults
