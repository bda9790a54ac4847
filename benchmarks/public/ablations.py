"""What the population and CP-SAT add on public instances."""

import tempfile
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from benchmarks.instances import from_arguments
from benchmarks.ladder import ladder_table
from benchmarks.public.instance import PublicInstance
from benchmarks.public.with_mmrsp import write_tables
from benchmarks.trial import Instance


def ablation_table(instances: Mapping[str, PublicInstance], seconds: float, cores: int, seeds: Sequence[int]) -> str:
    return ladder_table(_field(instances, seeds), seconds, cores)


def _field(instances: Mapping[str, PublicInstance], seeds: Sequence[int]) -> Iterator[tuple[str, Instance]]:
    for name, instance in instances.items():
        with tempfile.TemporaryDirectory() as scratch:
            problem = from_arguments(write_tables(instance, Path(scratch)))
        for seed in seeds:
            yield name, Instance(problem, seed)
