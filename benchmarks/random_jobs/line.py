"""Plausible distance jobs at random: every shape, direction, rating and option."""

import cmath
import math
import random

SHAPES = ("mho", "offset-mho", "lens", "quadrilateral", "impedance", "directional-impedance", "reactance", "outline")


def line_job(seed: int) -> str:
    rng = random.Random(seed)
    rated_a, angle_deg = rng.choice((1, 5)), rng.uniform(55, 87)
    line_ohm = math.exp(rng.uniform(math.log(1.5), math.log(45))) / rated_a
    z0 = cmath.rect(line_ohm * rng.uniform(1.6, 4), math.radians(angle_deg - rng.uniform(0, 25)))
    earth = rng.choice(("", "", f"re_rl = {rng.uniform(0.5, 2):.3f}\nxe_xl = {rng.uniform(0.4, 1):.3f}"))
    lines = [
        f'format = 1\n[site]\nsubstation = "Random {seed}"\nfrequency_hz = {rng.choice((50, 60))}',
        f'[relay]\nname = "Main"\nct = "1000/{rated_a}"\nvt = "132000/{rng.choice((100, 110, 115, 120))}"',
        f'[line]\nlength_km = {rng.uniform(2, 300):.1f}\nz1_ohm = "{line_ohm:.4f}@{angle_deg:.2f}"',
        f'z0_ohm = "{z0.real:.4f}+j{z0.imag:.4f}"',
        f"[distance]\nfault_locator = true\nminimum_current_a = {rated_a / 10}\n{earth}",
        f'polarisation = "{rng.choice(("self", "cross", "positive-sequence", "memory"))}"',
        f"memory_ms = {(100, 160, 300)[seed % 3]}" if seed % 2 else "",
    ]
    shape = rng.choice(SHAPES)
    zones = [(0.8, 0), (1.25, rng.choice((250, 400))), (rng.uniform(1.6, 2.4), 900), (0.4, 1400)][: rng.randint(1, 4)]
    for number, (share, delay_ms) in enumerate(zones, 1):
        lines += [f'[[distance.zones]]\nname = "Z{number}"\ndelay_ms = {delay_ms}']
        lines += [_shape(rng, shape if rng.random() < 0.8 else rng.choice(SHAPES), share * line_ohm, angle_deg)]
        lines += ['direction = "reverse"'] if number == 4 else []
        lines += ['direction = "non-directional"'] if number == 3 and rng.random() < 0.3 else []
        lines += ["start_contact = true"] if rng.random() < 0.15 else []
    if rng.random() < 0.6:
        reach = max(share for share, _ in zones) * line_ohm * 1.25
        inner = rng.choice(('shape = "mho"', f'shape = "quadrilateral", resistance_ohm = {reach * 0.8:.3f}'))
        lines += [
            f"[distance.swing]\ninner = {{ {inner}, reach_ohm = {reach:.3f}, reverse_reach_ohm = {reach / 2:.3f} }}",
            f"outer_ratio = {rng.uniform(1.25, 1.6):.2f}\ntransit_ms = {rng.choice((30, 40, 60))}",
            f"out_of_step_trip = {rng.choice(('true', 'false'))}",
            'blocks = ["Z2"]' if len(zones) > 1 and rng.random() < 0.25 else "",
        ]
    stages = (
        f'name = "50"\npickup_a = {rated_a * rng.uniform(3, 5):.2f}\ndelay_ms = {rng.choice((0, 100, 1000))}',
        f'name = "51"\npickup_a = {rated_a * 1.2}\ncurve = "iec-standard-inverse"\ntime_multiplier = 0.2',
        f'name = "51N"\nmeasures = "earth"\npickup_a = {rated_a * 0.3}\n'
        'curve = "ieee-very-inverse"\ntime_multiplier = 1',
        f'name = "46"\nmeasures = "negative-sequence"\npickup_a = {rated_a * 0.4}\ndelay_ms = 2500',
    )
    lines += [f"[[overcurrent.stages]]\n{stage}" for stage in stages if rng.random() < 0.3]
    return "\n".join(lines) + "\n"


def _shape(rng: random.Random, shape: str, reach_ohm: float, angle_deg: float) -> str:
    if shape == "outline":
        top = cmath.rect(reach_ohm, math.radians(angle_deg))
        corners = (0j, reach_ohm * (0.7 - 0.2j), top + 0.6 * reach_ohm, top - 0.5 * reach_ohm)
        keys = [f'to_ohm = "{corner.real:.4f}{corner.imag:+.4f}j"' for corner in corners]
        keys[3] += f', via_ohm = "{1.08 * reach_ohm:.4f}@{angle_deg:.2f}"'
        return f'shape = "outline"\noutline = [{", ".join(f"{{ {key} }}" for key in keys)}]'
    extra = {
        "offset-mho": f"reverse_reach_ohm = {reach_ohm * rng.uniform(0.1, 0.4):.4f}",
        "lens": f"aspect = {rng.uniform(0.4, 0.9):.2f}",
        "quadrilateral": f"resistance_ohm = {reach_ohm * rng.uniform(0.4, 1.5):.4f}\ntilt_deg = {rng.choice((0, -3))}",
        "reactance": rng.choice(("", f"starter_ohm = {reach_ohm * 2:.4f}")),
    }
    return f'shape = "{shape}"\nreach_ohm = {reach_ohm:.4f}\n{extra.get(shape, "")}'
