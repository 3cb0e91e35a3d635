"""What the default plans catch, and how often the diagnosis names it.

python -m benchmarks.bench_coverage                   every example, and 3 random jobs of each kind
python -m benchmarks.bench_coverage --quick feeder:4  these examples, kinds or single random jobs, undiagnosed
"""

import argparse
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import relayproof
from benchmarks.random_jobs import KINDS, random_job


def jobs(wanted: str, seeds: range, folder: Path) -> Iterator[tuple[str, relayproof.Job]]:
    kind, _, seed = wanted.partition(":")
    if wanted in relayproof.examples():
        relayproof.copy_example(kind, folder / kind)
        if (path := folder / kind / "job.toml").exists():
            yield kind, relayproof.load_job(path)
        return
    for number in [int(seed)] if seed else seeds:
        yield f"{kind}:{number}", relayproof.parse_job(random_job(number, kind))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("which", nargs="*", default=[*relayproof.examples(), *(f"{kind}:" for kind in KINDS)])
    parser.add_argument("--count", type=int, default=3, help='random jobs for each "KIND:"')
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--quick", action="store_true")
    parser.add_argument("--processes", type=int)
    parser.add_argument("--unseen", action="store_true", help="list the unseen defects too")
    options, everything = parser.parse_args(), []
    seeds = range(options.first_seed, options.first_seed + options.count)
    with tempfile.TemporaryDirectory() as folder:
        for name, job in (found for one in options.which for found in jobs(one, seeds, Path(folder))):
            started = time.perf_counter()
            found = relayproof.measure_coverage(job, diagnose=not options.quick, processes=options.processes)
            print(f"{name:24}{_counts([found])}; {time.perf_counter() - started:.1f} s", flush=True)
            print(*(f"    missed {one.defect}: {one.remedy}\n" for one in found.missed), sep="", end="")
            print(
                *(f"    unseen {one.defect}: {one.reason}\n" for one in found.unseen if options.unseen), sep="", end=""
            )
            everything.append(found)
    print(f"{'all':24}{_counts(everything)}")


def _counts(results: list[relayproof.Coverage]) -> str:
    catches = [one for found in results for one in found.catches]
    seeded, unseen = sum(found.seeded for found in results), sum(len(found.unseen) for found in results)
    named, ties = sum(one.named for one in catches), Counter(one.named for one in catches if one.tied)
    naming = f"named {named} ({ties[True]} first of a tie), and {ties[False]} later in a tie"
    return f"caught {len(catches)} of {seeded}, {unseen} unseen; {naming}"


if __name__ == "__main__":
    main()
