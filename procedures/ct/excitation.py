"""The excitation curve, and all that is worked out from it."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from commissioning.ct.accuracy import actual_factor, limit_factor
from commissioning.ct.excitation import curve_details, excess_current, exciting_current, knee_reading
from commissioning.ct.knee import MORE_VOLTAGE, iec_knee
from commissioning.ct.plausibility import doubt_of_burden, doubt_of_resistance
from commissioning.ct.readings import Curve, Evidence, MissingError
from commissioning.ct.requirements import NO_BURDEN, ExpectedCt, class_emf_v, has_class_emf, required_factor, tap_share
from commissioning.ct.settings import Winding
from commissioning.job.approved import Job
from commissioning.verdicts import Limits, Reading
from procedures.bars import Bar
from procedures.check import Check, Gap
from procedures.ct.check import CtCheck, Needs, unless_doubted, where, windings
from procedures.ct.durations import curve_s, resistance_s
from procedures.options import Names
from procedures.registry import procedure

_STEP_TO_SPARE = 1.03
"""A knee can be shown to lie above a voltage only from a reading that is itself above it."""


@procedure("ct.excitation", needs="ct", by_default=True)
def excitation(job: Job, cores: Names | None = None, phases: Names | None = None) -> Iterator[Check | Gap]:
    """The core is demagnetised, its curve is taken on the tap in service in steps of 2 % through the knee, and the
    voltage is lowered gradually to demagnetise it again. The knee judged is IEC 61869-2's, where 10 % more voltage
    draws 50 % more current.
    """
    for winding in windings(job, cores, phases):
        if winding.core.nameplate.knee_v or has_class_emf(winding.core):
            yield _knee(job.function(ExpectedCt), winding)
        else:
            yield Gap(winding.core.name, {"what": "knee"}, NO_BURDEN)


@procedure("ct.class", needs="ct", by_default=True)
def accuracy_class(job: Job, cores: Names | None = None, phases: Names | None = None) -> Iterator[Check | Gap]:
    """The curve and the winding's resistance give the multiple of rated current at which the exciting current
    reaches the class's composite error, at rated burden: a protection core's limit factor, or a metering core's
    security factor. A rated exciting current is read off the curve. This holds for a core of low leakage reactance.
    """
    ct = job.function(ExpectedCt)
    for winding in windings(job, cores, phases):
        plate = winding.core.nameplate
        what = "security factor" if plate.kind == "metering" else "accuracy limit factor"
        if plate.factor and has_class_emf(winding.core):
            yield _factor(ct, winding, plate.factor)
        elif plate.kind != "PX":
            yield Gap(winding.core.name, {"what": what}, NO_BURDEN if plate.factor else "the nameplate gives no FS")
        if plate.exciting_a and plate.exciting_at_v:
            yield _current(ct, winding, plate.exciting_at_v, plate.exciting_a)


@procedure("ct.comparison", needs="ct", by_default=True)
def comparison(job: Job, cores: Names | None = None, phases: Names | None = None) -> Iterator[Check | Gap]:
    """Shorted turns show as extra exciting current. At about half the knee voltage, each core is compared with the
    leanest of its sister phases and with the factory's curve. Its knee is compared with the factory's, if that
    curve has one. The limits are the job's.
    """
    ct = job.function(ExpectedCt)
    for winding in windings(job, cores, phases):
        if len(ct.settings.phases) > 1:
            yield _against_sisters(ct, winding)
        if winding.core.factory_curve:
            yield from _against_factory(ct, winding)
        elif len(ct.settings.phases) == 1:
            reason = "it has no sister phase and no factory_curve to be compared with"
            yield Gap(winding.core.name, {"what": "shorted turns"}, reason, bar=Bar.NO_REFERENCE)


@procedure("ct.adequacy", needs="ct", by_default=True)
def adequacy(job: Job, cores: Names | None = None, phases: Names | None = None) -> Iterator[Check | Gap]:
    """The rated e.m.f., as far as the curve bears it out, and the measured winding and burden give the actual
    accuracy limit factor. It must cover the stated fault times its transient factor. Remanence is not allowed for.
    """
    ct = job.function(ExpectedCt)
    for winding in windings(job, cores, phases):
        if (needed := required_factor(winding.core)) and has_class_emf(winding.core):
            yield _adequacy(ct, winding, needed)
        elif winding.core.nameplate.kind != "metering":
            reason = NO_BURDEN if needed else "the job gives no fault_primary_a"
            yield Gap(winding.core.name, {"what": "saturation in a fault"}, reason)


def _knee(ct: ExpectedCt, winding: Winding) -> CtCheck:
    def assess(evidence: Evidence) -> Reading:
        curve = evidence.curve(winding)
        return knee_reading(curve, curve_details(curve))

    required_v = ct.required_knee_v(winding.core)
    return CtCheck(
        ct=ct,
        winding=winding,
        element=winding.core.name,
        point=where(winding),
        quantity="knee",
        unit="V",
        limits=Limits(required_v, required_v, None),
        assess=assess,
        needs=Needs(voltage_v=required_v * MORE_VOLTAGE * _STEP_TO_SPARE),
        takes_s=curve_s(ct, winding),
    )


def _from_curve(ct: ExpectedCt, winding: Winding, needs: Needs) -> CtCheck:
    """The knee's check, to be made into another that uses the same curve."""
    return replace(_knee(ct, winding), needs=needs, takes_s=0)


def _factor(ct: ExpectedCt, winding: Winding, rated: float) -> Check:
    core = winding.core
    metering, emf_v = core.nameplate.kind == "metering", class_emf_v(core, core.nameplate.rct_ohm or 0)
    limits, described = (
        Limits(rated, None, rated) if metering else Limits(rated, rated, None),
        winding.on(core.rated_on),
    )

    def assess(evidence: Evidence) -> Reading:
        curve, resistance = evidence.curve(winding), evidence.resistance(described)
        # A resistance that is wrong either way can fail a sound core as well as pass a bad one.
        if doubt := doubt_of_resistance(described, resistance, ct.tolerances):
            return Reading(note=doubt)
        found = limit_factor(core, curve, resistance)
        if metering and tap_share(core) < 1 and found.at_least is not None:
            # Half the turns need twice the current for the same flux, which is more than the winding may carry.
            with suppress(MissingError):
                whole = limit_factor(replace(core, in_service=core.rated_on), evidence.curve(described), resistance)
                return replace(whole, note=f"from the curve of the {core.rated_on} tap; {whole.note}")
        return found

    return replace(
        _from_curve(ct, winding, Needs(voltage_v=emf_v, ohms=True)),
        quantity="security_factor" if metering else "limit_factor",
        unit="",
        limits=limits,
        assess=assess,
    )


def _current(ct: ExpectedCt, winding: Winding, rated_v: float, rated_a: float) -> Check:
    voltage_v, most_ma = rated_v * tap_share(winding.core), 1e3 * rated_a / tap_share(winding.core)
    return replace(
        _from_curve(ct, winding, Needs(voltage_v=voltage_v)),
        point=where(winding, at_v=round(voltage_v, 3)),
        quantity="exciting_current",
        unit="mA",
        limits=Limits(most_ma, None, most_ma),
        assess=lambda evidence: exciting_current(evidence.curve(winding), voltage_v),
    )


def _compared(ct: ExpectedCt, winding: Winding, against: str) -> CtCheck:
    return replace(
        _from_curve(ct, winding, Needs()),
        point=where(winding, against=against),
        quantity="excess_current",
        unit="percent",
        limits=Limits(0, None, ct.tolerances.excess_current_percent),
    )


def _against_sisters(ct: ExpectedCt, winding: Winding) -> Check:
    sisters = {f"phase {name}": replace(winding, phase=name) for name in ct.settings.phases if name != winding.phase}

    def assess(evidence: Evidence) -> Reading:
        curve, present = evidence.curve(winding), {}
        for name, sister in sisters.items():
            with suppress(MissingError):
                present[name] = evidence.curve(sister)
        if not present:
            raise MissingError(f"the curve of {' or '.join(sisters)}")
        found, absent = excess_current(curve, present), [name for name in sisters if name not in present]
        return replace(found, note=f"{found.note}; there is no curve of {' or '.join(absent)}") if absent else found

    return replace(_compared(ct, winding, "sister phases"), assess=assess)


def _against_factory(ct: ExpectedCt, winding: Winding) -> Iterator[Check]:
    factory, check = Curve.exact(winding.core.factory_curve), _compared(ct, winding, "factory curve")
    yield replace(check, assess=lambda evidence: excess_current(evidence.curve(winding), {"the factory": factory}))
    if knee_v := iec_knee(factory).voltage_v:
        margin_v = knee_v * ct.tolerances.factory_knee_percent / 100
        yield replace(
            check,
            quantity="knee",
            unit="V",
            limits=Limits(knee_v, knee_v - margin_v, knee_v + margin_v),
            assess=lambda evidence: knee_reading(evidence.curve(winding)),
            needs=Needs(voltage_v=knee_v * MORE_VOLTAGE * _STEP_TO_SPARE),
        )


def _adequacy(ct: ExpectedCt, winding: Winding, needed: float) -> Check:
    limits, taps = Limits(needed, needed, None), (winding, winding.on(winding.core.rated_on))

    def assess(evidence: Evidence) -> Reading:
        found = actual_factor(winding, evidence)
        doubts = (doubt_of_resistance(tap, evidence.resistance(tap), ct.tolerances) for tap in taps)
        if doubt := next(filter(None, doubts), ""):
            return Reading(note=doubt)
        return unless_doubted(found, limits, doubt_of_burden(winding, evidence.burden(winding), ct.tolerances))

    return replace(
        _from_curve(ct, winding, Needs(ohms=True)),
        takes_s=0 if winding.tap == winding.core.rated_on else resistance_s(ct, winding),
        quantity="actual_limit_factor",
        unit="",
        limits=limits,
        assess=assess,
    )
