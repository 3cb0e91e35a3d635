"""Small CT jobs for tests, and a bench to meddle with."""

from dataclasses import replace

import relayproof
from commissioning.journal import Journal
from relayproof import sitting
from relayproof.station import Station
from tests.jobs import job, table

SITE = 'format = 1\n[site]\nsubstation = "Test"\nfrequency_hz = 50\n'
P20 = {"ratio": "1500/1", "nameplate": "15VA 10P20", "rct_ohm": 5, "burden_ohm": 2}
PX = {"ratio": "2000/1", "nameplate": "PX Vk=900V Ie=30mA at Vk/2 Rct=8Ω", "burden_ohm": 2}
METERING = {"ratio": "600/1", "nameplate": "10VA 0.2S FS5", "rct_ohm": 3}
C400 = {"ratio": "800/5", "taps": {"X1-X2": "200/5", "X1-X4": "800/5", "X1-X5": "1200/5"}, "nameplate": "C400"}


def ct_job(*cores, more="", **section):
    """The cores are named "Core 1" and so on. One phase, unless ``phases`` says otherwise."""
    tables = (table("[[ct.cores]]", name=f"Core {number}", **keys) for number, keys in enumerate(cores, 1))
    return job(table("[ct]", **{"phases": ["A"], "temperature_c": 25} | section), *tables, more, head=SITE)


def simulated(job, defects=(), seed=1):
    return relayproof.rehearse(job, relayproof.Simulator(defects=defects, seed=seed))


class Yard:
    """A simulated bench whose instruments a test can replace. ``bay`` is the CT itself."""

    def __init__(self, job, **simulator):
        self.plan = relayproof.make_plan(job)
        self.station = Station.simulated(relayproof.Simulator(**simulator), self.plan)
        self.rig = self.station.rig
        self.bay = self.rig.leads

    def run(self, **roles):
        self.station.rig, journal = replace(self.rig, **roles), Journal()
        begun = sitting.begin(self.plan, self.station, None, (), yes=True)
        sitting.work(self.plan, self.station, journal, begun, lambda _: None, yes=True)
        return journal.history.record()


def low_voltage_set(alike=True, capacitive=True, **keys):
    section = table("[vt]", test_primary_v=[10000], capacitive=capacitive, **keys)
    winding = table("[[vt.windings]]", name="Main", ratio="132000/110", nameplate="0.5/3P")
    return job(section, winding, table("[vt.tolerances]", sister_percent_of_class=100) * alike, head=SITE)
