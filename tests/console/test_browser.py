"""The whole job, as a technician does it, in Chromium."""

import pytest
from playwright.sync_api import expect

import relayproof
from relayproof import alarms
from tests.console.steps import eventually, in_fault

PASSPHRASE = "correct horse battery"

pytestmark = pytest.mark.usefixtures("_patient")


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def follow(page, name):
    page.get_by_role("link", name=name, exact=True).click()


def tick_off(page, title):
    expect(page.get_by_role("heading", name=title)).to_be_visible()
    page.wait_for_load_state()  # The question may come with the page, before the script that sends its answer.
    for box in page.locator("[name=done]").all():
        box.check()
    press(page, "Yes")


def reply(page, question, button):
    expect(page.locator("#asked")).to_contain_text(question)
    page.wait_for_load_state()
    press(page, button)


def record_of(page, root):
    page.wait_for_url("**/run/**")
    return relayproof.load_record(root / page.url.partition("/run/")[2] / "record.json")


def test_from_a_failure_through_its_retest_to_a_countersigned_certificate(page, root, quick):
    assert "token" not in page.url
    follow(page, "Certificates")
    for name in ("Test engineer", "Witness"):
        page.get_by_label("Name of the person").fill(name)
        page.get_by_label("New passphrase").fill(PASSPHRASE)
        page.get_by_label("The same again").fill(PASSPHRASE)
        press(page, "Make the identity")
        expect(page.get_by_role("status")).to_contain_text(f"{name}.p12")

    follow(page, "Jobs")
    follow(page, f"Plan and test {quick}")
    page.get_by_label("overcurrent.timing").uncheck()
    expect(page.locator("#estimate")).to_contain_text("2 of overcurrent.timing: was left out")
    page.get_by_text("Seed a defect").click()
    page.get_by_label("pickup-high").check()
    press(page, "Start")
    failed = record_of(page, root)
    assert [m.verdict for m in failed.measurements] == ["not-tested", "not-tested", "fail"]
    expect(page.locator("h1")).to_contain_text("FAIL")
    expect(page.locator(".findings")).to_contain_text(failed.findings[0].cause)
    expect(page.locator("#plot svg")).to_be_visible()

    follow(page, "Retest what did not pass")
    expect(page.get_by_label("overcurrent.timing")).not_to_be_checked()
    page.get_by_label("overcurrent.timing").check()
    page.get_by_label("pickup-high").uncheck()
    press(page, "Start the retest")
    passed = record_of(page, root)
    assert (passed.verdict, [m.verdict for m in passed.earlier_attempts]) == ("pass", ["fail"])

    for name, action in (("Test engineer", "Sign"), ("Witness", "Countersign")):
        page.locator("[name=identity]").select_option(f"identities/{name}.p12")
        page.get_by_label("Passphrase").fill(PASSPHRASE)
        press(page, action)
        expect(page.get_by_role("status")).to_contain_text(f"igned by {name}")
    with page.expect_download() as download:
        follow(page, "countersigned.pdf")
    trusted = list(root.glob("identities/*.pem"))
    assert relayproof.verify(download.value.path(), trusted, require_witness=True).status == "valid"
    follow(page, "Verify it")
    for name in ("Test engineer", "Witness"):
        page.get_by_label(f"identities/{name}.pem").check()
    press(page, "Verify")
    expect(page.locator("h1 .verdict")).to_have_text("VALID")


def test_stop_escape_and_hiding_the_page_each_switch_an_emulated_set_off(page, root, megger, monkeypatch):
    def go_live():
        tick_off(page, "Before starting")
        eventually(lambda: in_fault(megger))

    def check_off(cause):
        record = record_of(page, root)
        assert not megger.outputs_on
        assert (record.interruption, record.sittings[-1].outputs_off) == (cause, True)
        expect(page.locator("main")).to_contain_text("The outputs were confirmed off")
        return record

    page.goto("/plan/slow/job.toml")
    page.get_by_label("van.toml").check()
    press(page, "Start")
    page.wait_for_url("**/live/**")
    page.get_by_label("The permit to work").check()
    page.reload()
    expect(page.get_by_label("The permit to work")).to_be_checked()
    go_live()
    page.reload()
    expect(page.locator("#status")).to_contain_text("LIVE")
    expect(page.locator("#phasors").get_by_role("row", name="I1")).to_contain_text("2 A")
    expect(page.locator("#progress")).to_contain_text("of 4 points")
    expect(page.locator("#progress")).to_contain_text("min left")
    expect(page.locator("#plot svg")).to_be_visible()
    expect(page.locator("button.stop")).to_be_in_viewport(ratio=1)
    eventually(lambda: in_fault(megger))
    page.locator("button.stop").click()
    record = check_off("stopped by the operator")
    # Left alone, the relay would have tripped after two minutes, and the shot would have ended by itself.
    assert record.shot_log[-1].void == "cut off when the run stopped"

    follow(page, "Carry on")
    press(page, "Carry on")
    go_live()
    follow(page, "Jobs")
    expect(page.locator("#going")).to_contain_text("LIVE")
    expect(page.locator("button.stop")).to_be_visible()
    page.wait_for_load_state()
    page.keyboard.press("Escape")
    assert check_off("stopped by the operator").shot_log[-1].void == "cut off when the run stopped"

    monkeypatch.setattr("relayproof.console.planning.UNWATCHED_LIMIT_S", 1)
    follow(page, "Carry on")
    press(page, "Carry on")
    expect(page.get_by_role("heading", name="Before starting")).to_be_visible()
    certificate = root / page.url.partition("/live/")[2] / "earlier/2/certificate.pdf"
    page.evaluate("Object.defineProperty(document, 'hidden', { value: true, configurable: true })")
    tick_off(page, "Before starting")
    eventually(lambda: certificate.exists() and (certificate.parents[2] / certificate.name).exists())
    page.evaluate("delete document.hidden")
    assert len(check_off("paused because no page was watching").sittings) == 3


def test_an_open_page_takes_up_an_alarm_and_says_when_the_console_is_working(page):
    expect(page.locator("#working")).to_be_hidden()
    page.evaluate("addEventListener('click', (event) => event.preventDefault(), { once: true })")
    follow(page, "History")
    expect(page.locator("#working")).to_be_visible()
    (alarm := alarms.Alarm()).arm("On van.toml.")
    alarm.close(outputs_off=False)
    expect(page.get_by_role("alert")).to_contain_text("OUTPUTS MAY STILL BE ON")
    press(page, "I have switched off by hand, and seen that it is off")
    expect(page.get_by_role("alert")).to_have_count(0)


def test_a_set_worked_by_hand_is_prompted_for_and_the_keyboard_will_do(page, root, quick):
    (root / "hand.toml").write_text('format = 1\n[test_set]\ndriver = "manual"\ntimer_step_ms = 1\n')
    page.goto(f"/plan/{quick}")
    page.get_by_label("overcurrent.pickup").uncheck()
    page.get_by_label("hand.toml").check()
    press(page, "Start")
    reply(page, "Are they all off?", "Yes")
    expect(page.get_by_role("heading", name="Before starting")).to_be_visible()
    for key in ["Tab", "Space"] * 6 + ["Tab", "Enter"]:
        page.keyboard.press(key)
    for amperes, shown_ms in (("2.000 A", "521"), ("3.000 A", "900")):
        expect(page.locator("#question pre")).to_contain_text(amperes)
        reply(page, "What happened?", "Trip")
        expect(page.locator("[name=reading]")).to_be_focused()
        page.keyboard.type("about half\n")
        expect(page.locator("#wrong")).to_contain_text("as a plain number")
        page.locator("[name=reading]").fill(shown_ms)
        page.keyboard.press("Enter")
    expect(page.locator("#results .verdict")).to_have_text(["FAIL", "PASS"])
    reply(page, "Are they all off?", "Yes")
    tick_off(page, "Before returning to service")
    record = record_of(page, root)
    assert [m.measured for m in record.measurements] == [0.521, 0.9, None]
    sitting = record.sittings[0]
    assert (record.origin, sitting.isolation.confirmed) == ("instrument", "by the operator")
    assert sitting.restoration.confirmed == "by the operator"
    assert not alarms.standing()
