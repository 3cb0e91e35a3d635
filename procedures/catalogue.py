"""Every procedure, in the order of a derived plan. A new module is registered by listing it here."""

from functools import cache
from importlib import import_module
from importlib.metadata import entry_points

from commissioning.errors import InputError
from procedures.registry import REGISTERED, Procedure

# The no-trip tests stand between tests that must trip, so a lead that falls off cannot pass them unseen.
_MODULES = (
    "procedures.metering.display",
    "procedures.distance.reach",
    "procedures.distance.direction",
    "procedures.distance.stability",
    "procedures.distance.margins",
    "procedures.distance.measuring",
    "procedures.distance.memory",
    "procedures.distance.timing",
    "procedures.swing.boundaries",
    "procedures.swing.slip",
    "procedures.swing.blocking",
    "procedures.swing.tripping",
    "procedures.distance.locator",
    "procedures.system.stability",
    "procedures.system.faults",
    "procedures.replay",
    "procedures.overcurrent.stages",
    "procedures.overcurrent.direction",
    "procedures.overcurrent.dropoff",
    "procedures.overcurrent.reset",
    "procedures.voltage.stages",
    "procedures.frequency.stages",
    "procedures.differential.operating",
    "procedures.differential.harmonics",
    "procedures.differential.characteristic",
    "procedures.differential.alignment",
    "procedures.differential.stability",
    "procedures.differential.series",
    "procedures.restricted_earth_fault.zones",
    "procedures.line_differential.operating",
    "procedures.line_differential.restraint",
    "procedures.generator.elements",
    "procedures.unapproved",
    "procedures.schemes.teleprotection",
    "procedures.schemes.switch_onto_fault",
    "procedures.schemes.vt_supervision",
    "procedures.schemes.breaker_failure",
    "procedures.schemes.reclose",
    "procedures.schemes.sectionaliser",
    "procedures.schemes.own",
    "procedures.thermal.replica",
    "procedures.ct.circuit",
    "procedures.ct.ratio",
    "procedures.ct.excitation",
    "procedures.vt.accuracy",
    "procedures.vt.comparison",
    "procedures.inspections.steps",
    "procedures.on_load.phasors",
)


def catalogue() -> dict[str, Procedure]:
    _load()
    rank = {module: place for place, module in enumerate(_MODULES)}
    return dict(sorted(REGISTERED.items(), key=lambda item: rank.get(item[1].planner.__module__, len(rank))))


@cache
def _load() -> None:
    for module in _MODULES:
        import_module(module)
    for entry in entry_points(group="relayproof.procedures"):
        try:
            entry.load()
        except Exception as error:
            raise InputError(f'the add-on "{entry.name}" failed to load ({error}). Repair or uninstall it.') from error
