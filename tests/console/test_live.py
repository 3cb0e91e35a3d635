"""Runs on an emulated test set in real time. Whether the outputs are on is asked of the emulator."""

import http.cookiejar
import json
import re
import subprocess
import sys
import time
import urllib.parse
import urllib.request

import pytest

import relayproof
from relayproof.console.app import create_app
from relayproof.console.live.desk import Desk
from relayproof.console.live.line import UNWATCHED
from relayproof.console.planning import UNWATCHED_LIMIT_S
from tests.console import steps
from tests.console.steps import ISOLATED, JSON, answer, asked, ended, eventually, in_fault, start, words
from tests.drivers.megger.rigging import Person

SLOW = "slow/job.toml"
ALARM = "OUTPUTS MAY STILL BE ON"


class Obliging(Person):
    def choose(self, question, answers):
        return "yes"


def test_a_watched_run_holds_its_bench_and_goes_on_and_an_unwatched_one_pauses(client, root, megger):
    run = start(client, root, SLOW, bench="van.toml")
    question = asked(client, run)
    assert answer(client, run, choice="yes", done=[1, 2, 4, 5]).json["problem"].endswith("Not ticked: 3, 6.")
    assert answer(client, run, choice="yes", done=ISOLATED, question="an earlier one").status_code == 409
    assert not megger.outputs_on
    assert answer(client, run, choice="yes", done=ISOLATED).status_code == 204
    assert client.post(f"/answer/{run}", data={"question": question, "choice": "no"}).status_code == 409
    beyond_s = time.monotonic() + UNWATCHED_LIMIT_S + 1
    eventually(
        lambda: "parts" in client.post(f"/watch/{run}").json and time.monotonic() > beyond_s and in_fault(megger)
    )

    assert "SIMULATED" in client.post(f"/watch/{run}").json["parts"]["status"]
    assert "LIVE. Keep clear" in client.get("/bar").json["going"]
    assert "still going" in client.post("/start/bay/job.toml", data={"test": "distance.load"}).text
    same_set = relayproof.parse_bench((root / "van.toml").read_text())
    with pytest.raises(relayproof.InputError, match="test_set: is in use by another run"):
        relayproof.run(relayproof.load_job(root / SLOW), root / "second", bench=same_set, yes=True)
    assert not (root / "second/wire.log").exists()

    # Another page's bar follows the run, and does not keep it going.
    eventually(lambda: "paused because no page was watching" in client.get("/bar").json["ended"])
    page = ended(client, run)
    assert not any(client.get("/bar").json.values())
    assert not megger.outputs_on
    assert "paused because no page was watching" in page
    assert "The outputs were confirmed off" in page
    assert "Carry on" in page

    (sitting,) = restored(client, root, run).sittings
    assert (sitting.restoration.confirmed, sitting.interruption) == ("by the operator", UNWATCHED)


def restored(client, root, run):
    """Test no more. The first question must be of restoration."""
    start(client, root, SLOW, bench="van.toml", run=run, test=[])
    asked(client, run)
    assert "Before returning to service" in client.post(f"/watch/{run}").json["parts"]["question"]
    answer(client, run, choice="yes", done=ISOLATED)
    assert "The outputs were confirmed off" in ended(client, run)
    return relayproof.load_record(root / run / "record.json")


@pytest.mark.usefixtures("_patient", "_real")
def test_an_alarm_stands_on_every_page_and_bars_the_bench_until_it_is_acknowledged(client, root, access, tap):
    run = start(client, root, SLOW, bench="van.toml")
    answer(client, run, choice="yes", done=ISOLATED)
    eventually(lambda: in_fault(tap.instrument))
    assert client.get("/bar").json["standing"] == ""
    tap.cut = True
    eventually(lambda: ALARM in "".join(client.get("/bar").json.values()))
    tap.cut = False
    eventually(lambda: (bar := client.get("/bar").json)["standing"] and not bar["going"])
    for page in ("/", "/history", "/benches", "/certificates", f"/edit/{SLOW}", f"/plan/{SLOW}", f"/run/{run}", "/no"):
        assert words(client.get(page)).count(ALARM) == 1
    restarted = create_app(root, access).test_client()
    assert f"on van.toml, wire log {root / run}" in restarted.get(access.address, follow_redirects=True).text
    by_hand = relayproof.parse_bench('format = 1\n[test_set]\ndriver = "manual"\ntimer_step_ms = 1')
    with pytest.raises(relayproof.InputError, match="An alarm stands"):
        relayproof.run(relayproof.load_job(root / SLOW), root / "python", bench=by_hand, operator=Obliging())

    for fields in ({}, {"run": run}):
        form = steps.start_form(root, SLOW, bench="van.toml", **fields)
        assert "An alarm stands" in client.post(f"/start/{SLOW}", data=form, headers=JSON).json["problem"]
    assert client.post("/acknowledge", data={"alarm": "../van.toml"}).status_code == 409
    client.post("/acknowledge", data={"alarm": re.search(r'name="alarm" value="(.*?)"', client.get("/").text)[1]})
    assert ALARM not in words(client.get("/"))
    eventually(lambda: b"confirms that its outputs are off" in (root / run / "wire.log").read_bytes())
    sittings = restored(client, root, run).sittings
    assert [(one.outputs_off, bool(one.isolation)) for one in sittings] == [(False, True), (True, False)]


def test_killing_the_console_in_mid_shot_switches_off_and_issues_the_record(root, megger):
    command = [sys.executable, "-m", "relayproof", "console", str(root), "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as console:
        try:
            address = console.stdout.readline().strip()
            origin, token = address.split("/?token=")
            assert origin.startswith("http://127.0.0.1:")
            assert token
            cookies = urllib.request.HTTPCookieProcessor(http.cookiejar.CookieJar())
            browser = urllib.request.build_opener(cookies, urllib.request.ProxyHandler({}))
            browser.addheaders = [("Origin", origin)]
            browser.open(address).close()

            def post(path, **fields):
                with browser.open(origin + path, urllib.parse.urlencode(fields, doseq=True).encode()) as response:
                    return response.url, response.read()

            run = post(f"/start/{SLOW}", **steps.start_form(root, SLOW, bench="van.toml"))[0].split("/live/")[1]
            question = eventually(lambda: steps.question_in(json.loads(post(f"/watch/{run}")[1])))
            post(f"/answer/{run}", question=question, choice="yes", done=ISOLATED)
            eventually(lambda: post(f"/watch/{run}") and in_fault(megger))
        finally:
            console.kill()
    eventually((root / run / "certificate.pdf").exists)
    record = relayproof.load_record(root / run / "record.json")
    assert not megger.outputs_on
    assert (record.interruption, record.sittings[0].outputs_off) == ("stopped because the console closed", True)


@pytest.mark.usefixtures("_patient", "_real")
def test_if_the_runs_own_process_is_killed_the_page_raises_the_alarm_and_the_guard_switches_off(
    app, client, root, megger
):
    run = start(client, root, SLOW, bench="van.toml")
    answer(client, run, choice="yes", done=ISOLATED)
    eventually(lambda: client.post(f"/watch/{run}") and in_fault(megger))
    app.extensions[Desk.__name__].going._process.kill()
    page = ended(client, run)
    assert ALARM in page
    assert ALARM in words(client.get("/"))
    assert "NOT FINISHED" in page
    assert "Carry on" in page
    eventually(lambda: b"confirms that its outputs are off" in (root / run / "wire.log").read_bytes())
    assert not megger.outputs_on


def test_a_stop_that_comes_before_the_run_has_started_is_not_lost(client, root, megger):
    run = start(client, root, SLOW, bench="van.toml")
    client.post("/stop")
    assert "othing was injected" in ended(client, run).replace("before anything", "nothing")
    assert not (root / run / "journal.jsonl").exists()


def test_a_job_that_has_changed_since_its_plan_was_shown_is_not_run(client, root, quick):
    assert "No test is ticked" in client.post(f"/start/{quick}", headers=JSON).json["problem"]
    run = start(client, root, quick, job_sha256="of what the page showed")
    assert "quick/job.toml: has changed since its plan was shown" in ended(client, run)
    assert not (root / run).exists()
    assert "A run is going" not in words(client.get("/"))
