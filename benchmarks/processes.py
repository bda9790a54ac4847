"""Whole processes, start-up included: small commands, large tables, and batches."""

import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path
from statistics import median
from typing import NamedTuple

from matplotlib.axes import Axes

from benchmarks import TABLE_1
from benchmarks.markdown import table

MMRSP = str(Path(sys.executable).with_name("mmrsp"))
ITEMS, BUYERS = 166, 1934  # the shape of a state-wide wholesaler
IMPORTS = "from ortools.sat.python import cp_model; from deap import algorithms, base, tools"
COPY = "import pandas; pandas.read_csv('demand.csv').to_json('copy.json', orient='records')"
# A child starts with its parent's peak memory, so a small parent stands between.
METER = (
    "import resource, subprocess, sys, time; began = time.perf_counter();"
    "subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL);"
    "print(time.perf_counter() - began, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
)


class Usage(NamedTuple):
    seconds: float
    megabytes: float  # the peak of the largest process


def measure(folder: Path, commands: Sequence[Sequence[str]], repeats: int = 1) -> list[Usage]:
    """Medians, with the commands taking turns."""

    def once(command: Sequence[str]) -> Usage:
        done = subprocess.run([sys.executable, "-c", METER, *command], cwd=folder, capture_output=True, text=True)
        if done.returncode:
            raise RuntimeError(f"{command} failed: {done.stderr}")
        seconds, peak = map(float, done.stdout.split())
        return Usage(seconds, peak / (1e6 if sys.platform == "darwin" else 1e3))

    rounds = [list(map(once, commands)) for _ in range(repeats)]
    return [Usage(*map(median, zip(*runs, strict=True))) for runs in zip(*rounds, strict=True)]


def _generate(folder: Path, items: int, buyers: int, name: str = "demand.csv") -> str:
    measure(folder, [[MMRSP, "generate", f"{items}x{buyers}", "--out", name]])
    return name


def start_up(folder: Path) -> str:
    commands = {
        "Python importing CP-SAT and DEAP": [sys.executable, "-c", IMPORTS],
        "`mmrsp --help`": [MMRSP, "--help"],
        "`mmrsp solve`, 26x15": [MMRSP, "solve", _generate(folder, 26, 15)],
    }
    times = [usage.seconds for usage in measure(folder, list(commands.values()), 9)]
    rows = [(name, f"{each:.2f}", f"{each / times[0]:.2f}") for name, each in zip(commands, times, strict=True)]
    return table(["Process", "Seconds", "Ratio"], rows)


def batches(folder: Path, seeds: int, cores: int) -> str:
    files = [_generate(folder, *size, "{}x{}.csv".format(*size)) for size in TABLE_1]
    vary = ["--vary", "major-cost=10,20,30,40,60,80", "--vary", f"seed=1..{seeds}"]
    widths = sorted({1, cores})
    commands = [
        [MMRSP, "batch", *files, *vary, f"--jobs={n}", f"--out={n}-{turn}"] for turn in range(3) for n in widths
    ]
    usages = measure(folder, commands)
    times = [median(usage.seconds for usage in usages[index :: len(widths)]) for index in range(len(widths))]
    rows = [
        (len(files) * 6 * seeds, width, f"{seconds:.1f}", f"{times[0] / seconds:.2f}")
        for width, seconds in zip(widths, times, strict=True)
    ]
    return table(["Jobs", "Cores", "Seconds", "Speed-up"], rows)


class Scale:
    """Tables from a CSV to a JSON result, beside pandas merely reading the one and writing it as the other."""

    NAMES = ("proof, no limits", "within 1%, limits", "pandas copying the table")

    def __init__(self, folder: Path, factors: Sequence[float], repeats: int) -> None:
        self.usages: dict[int, list[Usage]] = {}
        for factor in factors:
            buyers = round(BUYERS * factor)
            solve = [MMRSP, "solve", _generate(folder, ITEMS, buyers), "--time-limit=300", "--out=plan.json"]
            limits = [f"--max-day-visits={buyers // 5}", f"--max-day-load={20 * ITEMS * buyers}", "--gap=0.01"]
            commands = [solve, solve + limits, [sys.executable, "-c", COPY]]
            self.usages[ITEMS * buyers] = measure(folder, commands, repeats)

    def table(self) -> str:
        rows = [
            (
                f"{pairs:,}",
                *(f"{each.seconds:.1f} s, {each.megabytes:,.0f} MB" for each in usages),
                f"{usages[0].seconds / usages[-1].seconds:.1f}, {usages[0].megabytes / usages[-1].megabytes:.1f}",
            )
            for pairs, usages in self.usages.items()
        ]
        return table(["Pairs", *(name[0].upper() + name[1:] for name in self.NAMES), "Proof over pandas"], rows)

    def plot(self, time_ax: Axes, memory_ax: Axes) -> None:
        for ax, measure in ((time_ax, "seconds"), (memory_ax, "megabytes")):
            for index, name in enumerate(self.NAMES):
                values = [getattr(usages[index], measure) for usages in self.usages.values()]
                ax.loglog(list(self.usages), values, "o-", label=name)
            ax.set(xlabel="pairs", ylabel=measure)
        time_ax.legend(frameon=False)
