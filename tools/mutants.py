"""Plant small faults, one at a time, in a copy of the core, and count those that the tests catch: `make mutants`."""

from __future__ import annotations

import argparse
import json
import multiprocessing
import os
import queue
import resource
import shutil
import subprocess
import sys
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import pytest
from coverage import CoverageData

from .mutations import NUMERICAL, Mutation, sample
from .package import ROOT

TARGET = 0.9
WORK = ROOT / "build" / "mutants"
COVERAGE, DURATIONS = WORK / "coverage", WORK / "durations.json"
QUIETLY = ["-q", "-p", "no:cacheprovider"]
ENVIRONMENT = {"PZ90_TEST_DATA": str(ROOT.parent / "shared" / "data"), "OPENBLAS_NUM_THREADS": "1"}
_MOST_MEMORY, _RUNNING = 4 << 30, "running.txt"
_FORKS = multiprocessing.get_context("forkserver")  # each run starts with the libraries loaded
_FORKS.set_forkserver_preload([__spec__.name, "numpy", "pyproj", "shapely", "hypothesis.strategies"])
_durations: dict[str, float] = {}


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_protocol(item: Any) -> Iterator[None]:
    """This module is also a plugin of the run that records the coverage."""
    start = sum(os.times()[2:4]) + time.process_time()
    yield
    _durations[item.nodeid] = sum(os.times()[2:4]) + time.process_time() - start


def pytest_sessionfinish() -> None:
    DURATIONS.write_text(json.dumps(_durations), encoding="utf-8")


def record_coverage(tests: list[str]) -> None:
    """Which tests run each line, and how long each takes. They must all pass first."""
    options = ["-p", __spec__.name, "--cov=pz90_core", "--cov-context=test", "--cov-report="]
    command = [sys.executable, "-m", "pytest", *QUIETLY, *options, *tests]
    if subprocess.run(command, cwd=ROOT, env={**os.environ, "COVERAGE_FILE": str(COVERAGE)}).returncode:
        raise SystemExit("The tests fail with no fault planted.")


class Trial:
    def __init__(self, workers: int, seconds: float) -> None:
        self._seconds, self._durations = seconds, json.loads(DURATIONS.read_text(encoding="utf-8"))
        self._coverage = CoverageData(str(COVERAGE))
        self._coverage.read()
        self._sound: set[str] = set()  # seen to pass in a copy
        self._copies: queue.SimpleQueue[Path] = queue.SimpleQueue()
        for number in range(workers):
            copy = WORK / f"copy-{number}"
            shutil.rmtree(copy, ignore_errors=True)
            shutil.copytree(ROOT, copy, ignore=shutil.ignore_patterns(".*", "build", "dist"))
            self._copies.put(copy)

    def tests(self, mutation: Mutation) -> list[str]:
        """Those that run the line: the module's own first, and the quickest first, as many as the time allows."""
        lines = self._coverage.contexts_by_lineno(str(ROOT / mutation.path))
        contexts = lines.get(mutation.line) or lines.get(max((at for at in lines if at < mutation.line), default=0), [])
        if "" in contexts:  # run on import
            contexts = [context for each in lines.values() for context in each]
        names = {context.rpartition("|")[0] for context in contexts} & set(self._durations)
        # A fixture is made for one test, and serves the others of its file.
        served = tuple(context.partition("::")[0] for context in contexts if context.endswith("|setup"))
        names |= {name for name in self._durations if name.startswith(served)}
        own, chosen, spent = Path("tests", *mutation.path.parts[1:-1]).as_posix(), [], 0.0
        for name in sorted(names, key=lambda name: (not name.startswith(own), self._durations[name], name)):
            if spent < self._seconds:
                chosen.append(name)
                spent += self._durations[name]
        return chosen

    def is_killed(self, mutation: Mutation, tests: list[str]) -> bool:
        copy = self._copies.get()
        file, seconds = copy / mutation.path, 20 + 3 * sum(self._durations[name] for name in tests)
        source = file.read_text(encoding="utf-8")
        _rewrite(file, mutation.apply(source))
        killers = failing(copy, tests, seconds)
        _rewrite(file, source)
        if not self._sound.issuperset(killers) and failing(copy, killers, seconds):
            print(f"Not counted, since it fails with no fault too: {killers[0]}")
            killers = []
        self._sound.update(killers)
        self._copies.put(copy)
        return bool(killers)


def failing(folder: Path, tests: list[str], seconds: float) -> list[str]:
    """The test that fails or never ends, or those that cannot start. A busy machine does not use the seconds up."""
    run = _FORKS.Process(target=_run, args=(folder, tests, seconds))
    run.start()
    run.join()
    return (folder / _RUNNING).read_text(encoding="utf-8").splitlines() if run.exitcode else []


def _run(folder: Path, tests: list[str], seconds: float) -> None:
    os.chdir(folder)
    for limit, most in ((resource.RLIMIT_CPU, round(seconds)), (resource.RLIMIT_AS, _MOST_MEMORY)):
        resource.setrlimit(limit, (most, most))
    for stream in (1, 2):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream)

    class Recorder:
        def pytest_runtest_logstart(self, nodeid: str) -> None:
            (folder / _RUNNING).write_text(nodeid, encoding="utf-8")

    # Most faults fall to the first few, before the files of the rest are read.
    for batch in filter(None, (tests[:25], tests[25:])):
        (folder / _RUNNING).write_text("\n".join(batch), encoding="utf-8")
        if pytest.main([*QUIETLY, "-x", "--tb=no", "-p", "no:cov", *batch], [Recorder()]):
            sys.exit(1)


def _rewrite(file: Path, source: str) -> None:
    file.write_text(source, encoding="utf-8")
    # Python would take a file of the same size, written in the same second, for unchanged.
    for compiled in file.parent.glob(f"__pycache__/{file.stem}.*"):
        compiled.unlink()


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=NUMERICAL, help="folders and files of pz90_core")
    parser.add_argument("--size", type=int, default=100)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--workers", type=int, default=os.cpu_count())
    parser.add_argument("--seconds", type=float, default=30, help="of tests for each fault")
    parser.add_argument("--tests", nargs="*", default=[], help="only these folders and files of tests")
    parser.add_argument("--same-coverage", action="store_true", help="nothing has changed since the last run")
    options = parser.parse_args()
    os.environ.update({**ENVIRONMENT, **os.environ})
    WORK.mkdir(parents=True, exist_ok=True)
    if not options.same_coverage:
        record_coverage(options.tests)
    trial, mutations = Trial(options.workers, options.seconds), sample(options.parts, options.size, options.seed)
    chosen, killed = list(map(trial.tests, mutations)), 0
    with ThreadPoolExecutor(options.workers) as pool:
        outcomes = pool.map(lambda mutation, tests: bool(tests) and trial.is_killed(mutation, tests), mutations, chosen)
        for count, (mutation, tests, is_killed) in enumerate(zip(mutations, chosen, outcomes), 1):
            killed += is_killed
            if not is_killed:
                place = f"{mutation.path}:{mutation.line}:{mutation.column}"
                print(f"{count}. {place} {mutation.operator} survived {len(tests)} tests", flush=True)
                print(f"    {mutation.text}", flush=True)
    print(f"Killed {killed} of {len(mutations)} ({killed / len(mutations):.0%}), seed {options.seed}.")
    return int(killed < TARGET * len(mutations))


if __name__ == "__main__":
    sys.exit(main())
