"""Make small changes (mutants) to the estimators, and list those that no test notices (survivors).

    python -m benchmarks.mutation
    python -m benchmarks.mutation statistics daily/biomass.py --sample 100 --without-regression

It runs the tests once in a scratch copy, to learn which lines each one reaches. Then it forks for each mutant, replaces
one function's code in memory, and runs the tests that reach the change until one fails. It needs Linux or macOS.
"""

import argparse
import contextlib
import gc
import json
import math
import os
import random
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass
from enum import StrEnum
from itertools import zip_longest
from pathlib import Path
from types import FunctionType

import coverage
import pytest
from _pytest.runner import runtestprotocol

from benchmarks.mutants import Mutant, mutants_of

ROOT = Path(__file__).resolve().parent.parent
METHODS = Path("estimation/methods")
DEFAULT_MODULES = [
    "statistics",
    "daily/eggs",
    "daily/adults",
    "daily/biomass.py",
    "daily/regions.py",
    "daily/bootstrap.py",
    "daily/analysis.py",
    "daily/calculation.py",
    "geometry",
    "cufes",
    "historical",
    "seasonal",
]
DEFAULT_TESTS = ["tests/estimation/methods", "tests/regression/test_results.py"]
REGRESSION_TESTS = "tests/regression/"

# A mutant counts as killed if a test takes this many times as long as usual, plus the margin. It probably never ends.
TIMEOUT_FACTOR = 5
TIMEOUT_MARGIN_S = 2


class Verdict(StrEnum):
    """What became of a mutant. All but the first are survivors."""

    KILLED = "killed"
    PASSED_ALL = "passed all"
    # It passed the tests that fitted into --seconds. A slower test might kill it.
    PASSED_SOME = "passed some"
    NOT_REACHED = "not reached"


@dataclass(frozen=True)
class Outcome:
    """A mutant's verdict, as a line of the --output file holds it."""

    mutant: str
    path: str
    line: int
    diff: str
    verdict: Verdict
    killed_by: str | None


@dataclass(frozen=True, eq=False)
class TimedTest:
    """A test that passes on the unchanged code, with its processor time and the lines that it runs in each file."""

    item: pytest.Item
    seconds: float
    lines: dict[Path, set[int]]

    def reaches(self, mutant: Mutant) -> bool:
        """Whether this test runs the statement that the mutant changes."""
        return not self.lines.get(mutant.path, set()).isdisjoint(mutant.lines)


class MutationPlugin:
    """A pytest plugin that runs the collected tests against each mutant, in place of running them once."""

    def __init__(self, mutants: Sequence[Mutant], seconds_per_mutant: float, output: Path | None) -> None:
        self.mutants = mutants
        self.seconds_per_mutant = seconds_per_mutant
        self.output = output
        self.outcomes: list[Outcome] = []
        # For each function, the tests that have killed one of its mutants. The latest is first.
        self.killers: defaultdict[tuple[Path, str], list[TimedTest]] = defaultdict(list)

    def pytest_runtestloop(self, session: pytest.Session) -> bool:
        """Time the tests, and then judge each mutant."""
        if session.testsfailed:
            pytest.exit("The tests could not be collected.")
        tests = [test for item in session.items if (test := timed_test(item))]
        tests.sort(key=lambda test: test.seconds)
        clear_cached_results()
        functions = loaded_functions()
        # Otherwise the garbage collector would copy the parent's memory into each fork.
        gc.freeze()
        for mutant in self.mutants:
            outcome = self._outcome_of(mutant, functions[mutant.path, mutant.function_name], tests)
            self.outcomes.append(outcome)
            if self.output:
                with self.output.open("a", encoding="utf-8") as file:
                    print(json.dumps(asdict(outcome)), file=file)
        return True

    def _outcome_of(self, mutant: Mutant, functions: list[FunctionType], tests: list[TimedTest]) -> Outcome:
        killers = self.killers[mutant.path, mutant.function_name]
        reaching_tests = [test for test in likeliest_first(tests, killers) if test.reaches(mutant)]
        selected_tests = tests_within(self.seconds_per_mutant, reaching_tests)
        killer = first_failure(mutant, functions, selected_tests) if selected_tests else None
        if killer:
            verdict = Verdict.KILLED
            killers[:] = dict.fromkeys([killer, *killers])
        elif not reaching_tests:
            verdict = Verdict.NOT_REACHED
        elif len(selected_tests) < len(reaching_tests):
            verdict = Verdict.PASSED_SOME
        else:
            verdict = Verdict.PASSED_ALL
        return Outcome(
            mutant=mutant.name,
            path=str(mutant.path.relative_to(METHODS)),
            line=mutant.lines[-1],
            diff=mutant.diff(),
            verdict=verdict,
            killed_by=killer.item.nodeid if killer else None,
        )


def timed_test(item: pytest.Item) -> TimedTest | None:
    """Run a test on the unchanged code. Return None if it is skipped, and stop the benchmark if it fails."""
    clear_cached_results()
    tracer = coverage.Coverage(data_file=None, config_file=False, include=[f"{METHODS}/*"])
    tracer.set_option("run:disable_warnings", ["no-data-collected"])
    with tracer.collect():
        start = processor_seconds()
        reports = runtestprotocol(item, log=False)
        seconds = processor_seconds() - start
    for report in reports:
        if report.failed:
            pytest.exit(f"{item.nodeid} fails with no mutant:\n{report.longreprtext}")
        if report.skipped:
            return None
    data = tracer.get_data()
    lines = {Path(file).relative_to(Path.cwd()): set(data.lines(file) or ()) for file in data.measured_files()}
    return TimedTest(item, seconds, lines)


def processor_seconds() -> float:
    """Return the processor time of this process and of the programs, such as R, that it has run."""
    times = os.times()
    return time.process_time() + times.children_user + times.children_system


def clear_cached_results() -> None:
    """Empty the caches in which tests share a result, because a stored result would hide a mutant."""
    for name, module in list(sys.modules.items()):
        if name.startswith(("tests.estimation", "estimation.methods")):
            for value in vars(module).values():
                # The cruises that `tests.support` and `tests.regression` cache are only inputs, so they stay.
                if hasattr(type(value), "cache_clear") and value.__module__ == name:
                    value.cache_clear()


def loaded_functions() -> defaultdict[tuple[Path, str], list[FunctionType]]:
    """Return the scratch copy's functions by file and qualified name, including those inside decorators."""
    scratch = Path.cwd()
    functions = defaultdict(list)
    for value in gc.get_objects():
        if type(value) is FunctionType and value.__code__.co_filename.startswith(str(scratch)):
            path = Path(value.__code__.co_filename).relative_to(scratch)
            functions[path, value.__code__.co_qualname].append(value)
    return functions


def likeliest_first(tests: list[TimedTest], killers: list[TimedTest]) -> list[TimedTest]:
    """Return the killers, and then the other tests with the fastest first, taking turns with the regression tests."""
    regression_tests = [test for test in tests if test.item.nodeid.startswith(REGRESSION_TESTS)]
    other_tests = [test for test in tests if not test.item.nodeid.startswith(REGRESSION_TESTS)]
    turns = [test for pair in zip_longest(other_tests, regression_tests) for test in pair if test]
    return list(dict.fromkeys([*killers, *turns]))


def tests_within(seconds: float, tests: list[TimedTest]) -> list[TimedTest]:
    """Return the first tests, up to and including the one that uses the last of this time."""
    selected_tests = []
    for test in tests:
        selected_tests.append(test)
        seconds -= test.seconds
        if seconds <= 0:
            break
    return selected_tests


def first_failure(mutant: Mutant, functions: list[FunctionType], tests: list[TimedTest]) -> TimedTest | None:
    """Run the tests on the mutant in a forked process, and return the first that does not pass."""
    if not functions:
        pytest.exit(f"The function of {mutant.name} is not loaded.")
    code = mutant.code()
    read_end, write_end = os.pipe()
    process_id = os.fork()
    if process_id == 0:
        # The child writes a byte for each test that passes, so that a crash or a timeout also names its test.
        try:
            for function in functions:
                function.__code__ = code
            for test in tests:
                signal.setitimer(signal.ITIMER_PROF, TIMEOUT_FACTOR * test.seconds + TIMEOUT_MARGIN_S)
                if any(report.failed for report in runtestprotocol(test.item, log=False)):
                    break
                os.write(write_end, b".")
        finally:
            os._exit(0)
    os.close(write_end)
    with os.fdopen(read_end, "rb") as pipe:
        passed_count = len(pipe.read())
    os.waitpid(process_id, 0)
    return tests[passed_count] if passed_count < len(tests) else None


@contextlib.contextmanager
def scratch_copy() -> Iterator[None]:
    """Copy the files that git does not ignore to a temporary folder, and work and import from there."""
    listing = ["git", "ls-files", "-z", "--cached", "--others", "--exclude-standard"]
    names = subprocess.check_output(listing, cwd=ROOT, text=True).split("\0")
    with tempfile.TemporaryDirectory(prefix="epm-mutation-") as folder:
        scratch = Path(folder).resolve()
        for name in names:
            if (ROOT / name).is_file():
                (scratch / name).parent.mkdir(parents=True, exist_ok=True)
                shutil.copy(ROOT / name, scratch / name)
        sys.path.insert(0, str(scratch))
        with contextlib.chdir(scratch):
            yield


def selected_mutants(arguments: argparse.Namespace) -> list[Mutant]:
    """Return the mutants that the command line asks for. Simulators are not mutated."""
    mutants = []
    for module in arguments.modules:
        path = METHODS / module
        if not path.exists():
            sys.exit(f"{path} does not exist.")
        for file in sorted(path.rglob("*.py")) if path.is_dir() else [path]:
            if "simulation" not in file.with_suffix("").parts:
                mutants += mutants_of(file)
    if arguments.survivors_of:
        outcomes = [Outcome(**json.loads(line)) for line in arguments.survivors_of.read_text("utf-8").splitlines()]
        survivors = {outcome.mutant for outcome in outcomes if outcome.verdict != Verdict.KILLED}
        mutants = [mutant for mutant in mutants if mutant.name in survivors]
    if arguments.sample and arguments.sample < len(mutants):
        indices = random.Random(arguments.seed).sample(range(len(mutants)), arguments.sample)
        mutants = [mutants[index] for index in sorted(indices)]
    return mutants


def print_report(outcomes: Sequence[Outcome]) -> None:
    """Print each survivor's diff, and then the counts for each module."""
    counts: defaultdict[str, Counter[Verdict]] = defaultdict(Counter)
    for outcome in outcomes:
        counts[outcome.path][outcome.verdict] += 1
        if outcome.verdict != Verdict.KILLED:
            print(f"\n{outcome.mutant}, line {outcome.line} ({outcome.verdict})\n{outcome.diff}")
    counts["All"] = Counter(outcome.verdict for outcome in outcomes)
    print(f"\n{'Module':36}{'mutants':>9}{'survived':>10}", *(f"{verdict:>12}" for verdict in Verdict))
    for path, count in counts.items():
        survivor_count = count.total() - count[Verdict.KILLED]
        print(f"{path:36}{count.total():9}{survivor_count:10}", *(f"{count[verdict]:12}" for verdict in Verdict))


def parse_arguments() -> argparse.Namespace:
    """Read the command line."""

    def absolute_path(text: str) -> Path:
        return Path(text).resolve()

    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("modules", nargs="*", default=DEFAULT_MODULES, help=f"files or folders in {METHODS}")
    parser.add_argument("--sample", type=int, help="try only this many mutants, drawn at random")
    parser.add_argument("--seed", type=int, default=1, help="the seed of the sample")
    parser.add_argument("--seconds", type=float, default=math.inf, help="the processor time of each mutant's tests")
    parser.add_argument("--tests", nargs="+", default=DEFAULT_TESTS, help="the test files or folders to run")
    parser.add_argument("--without-regression", action="store_true", help="do not compare with the stored results")
    parser.add_argument("--output", type=absolute_path, help="write each outcome to this file, as a line of JSON")
    parser.add_argument("--survivors-of", type=absolute_path, help="try only the survivors in an earlier --output")
    return parser.parse_args()


def main() -> None:
    """Run the benchmark."""
    arguments = parse_arguments()
    # Each test's time is then that of one core, and no thread is running at a fork.
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    options = ["-qq", "--tb=no", "--assert=plain", "-p", "no:cacheprovider"]
    if arguments.without_regression:
        options += ["--deselect", REGRESSION_TESTS]
    with scratch_copy():
        plugin = MutationPlugin(selected_mutants(arguments), arguments.seconds, arguments.output)
        if arguments.output:
            arguments.output.write_text("")
        exit_code = pytest.main([*options, *arguments.tests], plugins=[plugin])
    print_report(plugin.outcomes)
    sys.exit(exit_code)


if __name__ == "__main__":
    main()
