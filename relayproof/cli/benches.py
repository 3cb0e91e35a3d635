"""Commands for instruments: trying a bench, and standing in for one."""

import signal
import sys
import time
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from commissioning.errors import InputError
from relayproof.cli.parameters import AsJson, Defects, JobFile, RelaySettings, Seed, Yes, print_json, simulator

app = typer.Typer()
bench_app = typer.Typer(help="Try out a bench, or clear its alarm.", no_args_is_help=True)
app.add_typer(bench_app, name="bench")


@bench_app.command()
def check(
    bench_file: Annotated[Path, typer.Argument(metavar="BENCH", help="The bench file.")],
    log: Annotated[Path, typer.Option(metavar="FILE", help="The wire log, which is added to.")] = Path(
        "bench-check.log"
    ),
    frequency: Annotated[float, typer.Option(metavar="HZ", min=45, max=65, help="Of the small output.")] = 50,
    yes: Yes = False,
    as_json: AsJson = False,
) -> None:
    """Try identity, a small output, the trip input and switching off.

    Exits with 0 if every step passes, 1 if one fails, 2 if the bench cannot be reached, and 3 if one is left out.
    """
    from drivers.bench_file import load_bench
    from drivers.roles import RealClock
    from drivers.terminal import TerminalOperator
    from relayproof.bench_check import check_bench

    findings = check_bench(load_bench(bench_file), log, frequency, TerminalOperator(), RealClock(), yes=yes)
    if as_json:
        print_json({"steps": [asdict(finding) for finding in findings], "wire_log": str(log)})
    else:
        typer.echo("\n".join(f"{f.verdict.upper():11}{f.step}: {f.detail}" for f in findings))
        typer.echo(f"\nThe wire log is {log}. Please send it to the Relayproof project, whatever the result.")
    verdicts = {finding.verdict for finding in findings}
    raise typer.Exit(1 if "fail" in verdicts else 3 if "not-tested" in verdicts else 0)


@bench_app.command()
def clear() -> None:
    """Clear the alarm of a run that did not see its outputs off.

    A person must answer. Exits with 0 if no alarm is left standing, and otherwise with 3.
    """
    from drivers.roles import InstrumentError
    from drivers.terminal import TerminalOperator
    from relayproof.alarms import standing

    operator = TerminalOperator()
    with suppress(InstrumentError):  # Nobody is there.
        for alarm, words in standing().items():
            operator.alarm(words)
            if operator.confirm("Have you switched off by hand, and seen that it is off?"):
                alarm.unlink(missing_ok=True)
    if standing():
        typer.echo("An alarm still stands, so no real bench can be used.")
        raise typer.Exit(3)
    typer.echo("No alarm stands.")


@app.command()
def emulate(
    driver: Annotated[str, typer.Argument(metavar="DRIVER", help="Such as megger-smrt; several, joined by commas.")],
    job_file: JobFile,
    port: Annotated[int, typer.Option(metavar="N", min=0, max=65535, help="The first port; 0 takes any.")] = 8000,
    bench_out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Also write the bench file that reaches it.")
    ] = None,
    seed: Seed = None,
    relay_settings: RelaySettings = None,
    defect: Defects = None,
) -> None:
    """Serve an instrument's protocol on loopback until Ctrl-C.

    Prints the bench file that reaches it. Runs against it are marked simulated.
    """
    from commissioning.job.approved import load_job
    from relayproof.emulation import emulating
    from relayproof.outputs import write_new

    with emulating(driver.split(","), load_job(job_file), simulator(seed, relay_settings, defect), port=port) as bench:
        try:
            if bench_out:
                write_new(bench_out, bench.text.encode())
        except OSError as error:
            raise InputError(f"cannot be written ({error.strerror}). Name a new file.", file=str(bench_out)) from error
        signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
        typer.echo(bench.text)
        typer.echo("Serving. Press Ctrl-C to stop.", err=True)
        with suppress(KeyboardInterrupt):
            while True:
                time.sleep(1)
