"""One run of an analysis: its settings, inputs, workers and results."""

import time
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack
from datetime import UTC, datetime
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self, TypeVar

import pandas as pd

from .._core.errors import InputError
from .._core.settings import Settings
from .._core.types import Mapper
from .._version import __version__
from ..batch.cache import Cache, key_of
from ..batch.checksums import checksums
from ..batch.executors import Executor, cores, open_executor
from ..batch.folder import ResultFolder
from ..batch.per_record import Outcome, analyse_source
from ..batch.settings_file import StoredSettings, path_fields, read_settings, write_settings
from ..batch.tables import write_csv
from ..batch.work import cached_map
from ..records import Record
from ..records.survey import ReadOptions, Source, survey
from .configure import S, merge
from .options import words
from .progress import tracked
from .remarks import Remarks

if TYPE_CHECKING:
    from ..report.page import Page

T = TypeVar("T")


class Run:
    """What a command works through. Leaving the ``with`` block publishes its results."""

    def __init__(
        self,
        command: str,
        *,
        out: Path | None,
        settings: Path | None,
        jobs: int | None,
        no_report: bool,
        quiet: bool,
        reading: dict[str, Any],
        flags: dict[str, str],
        scheduler: str | None = None,
    ) -> None:
        self.command = command
        self.out = out or Path(f"{command.replace(' ', '-')}-results")
        self.wants_report = not no_report
        self.notes: dict[str, Any] = {}
        """Facts about the run itself, such as counts and timings, for run.json."""
        self._jobs, self._scheduler, self._quiet, self._flags = jobs, scheduler, quiet, flags
        self._started = time.monotonic()
        self._stored = read_settings(settings, command) if settings else StoredSettings()
        self._options: Settings | None = None
        self._paths: list[Path] = []
        self._checksums: dict[Path, str] = {}
        self._remarks = Remarks()
        self._reused = 0
        self.read_options = self._read_options(reading)

    def __enter__(self) -> Self:
        self._folder = ResultFolder(self.out, self.command)
        self._cleanup = ExitStack()
        self._cleanup.callback(self._folder.close)
        self._cleanup.enter_context(warnings.catch_warnings())
        warnings.showwarning = self._on_warning
        return self

    def __exit__(self, kind: type[BaseException] | None, *details: object) -> None:
        with self._cleanup:
            if kind is None:
                self._publish()

    # Settings and inputs

    def configure(
        self, kind: type[S], defaults: dict[str, Any] | None = None, /, **given: Any
    ) -> S:
        """The command's settings: defaults, then the settings file, then options not ``None``.

        Call it once. The result is written to settings.toml, and its paths count as inputs.
        """
        stored = (defaults or {}) | self._stored.options
        settings = merge(kind, stored, self._stored.file, given, self._flags)
        self._options = settings
        self._record_paths(settings)
        return settings

    def _read_options(self, given: dict[str, Any]) -> ReadOptions:
        flags = {name: f"--{name}" for name in given}
        if given:
            given = {**given, "dt_s": given["dt"], "columns": words(given["columns"]), "dt": None}
        options = merge(ReadOptions, self._stored.read, self._stored.file, given, flags)
        self._record_paths(options)
        return options.model_copy(update={k: path.absolute() for k, path in path_fields(options)})

    def _record_paths(self, settings: Settings) -> None:
        for _, path in path_fields(settings):
            if not path.exists():
                raise InputError(f"{path}: there is no such file or folder. Check the path.")
            if path.is_file():
                self.uses(path)

    def inputs(self, paths: Sequence[Path] | None) -> list[Path]:
        """The PATH arguments or, without any, those of the settings file."""
        self._paths = list(paths or self._stored.inputs)
        if not self._paths:
            raise InputError(f"no input was given. See 'basinwave {self.command} --help'.")
        return self._paths

    def uses(self, *files: Path, cache: Cache | None = None) -> None:
        """Count files as inputs: their checksums are recorded, and they are never replaced."""
        new = [file for file in dict.fromkeys(files) if file not in self._checksums]
        self._checksums.update(zip(new, checksums(new, self._jobs or 4, cache), strict=True))

    # Work

    @cached_property
    def _executor(self) -> Executor:
        executor = open_executor(self._jobs, self._scheduler)
        self._cleanup.callback(executor.close)
        return executor

    def limit_workers(self, count: int) -> None:
        """Use at most this many local cores, to spare memory. Call it before any work."""
        self._jobs = max(min(self._jobs or cores(), count), 1)

    def mapper(self, label: str, *, cache: bool = False) -> Mapper:
        """A parallel ``map`` that shows progress. The function and items must be picklable.

        With ``cache``, results are kept by function and item, so they must depend on nothing
        else, and be plain data (no DataFrame).
        """

        def run(function: Callable[[Any], Any], items: Iterable[Any]) -> Iterator[Any]:
            todo = list(items)
            if not cache:
                return self._track(self._executor.map(function, todo), len(todo), label)
            shared = key_of(function)
            return self._cached(function, todo, [key_of(shared, item) for item in todo], label)

        return run

    def _track(self, results: Iterator[T], total: int, label: str) -> Iterator[T]:
        return results if self._quiet else tracked(results, total, label)

    def _cached(
        self, function: Any, items: list[Any], keys: list[str], label: str, **more: Any
    ) -> Iterator[Any]:
        results = cached_map(function, items, keys, self._folder.cache, self._executor, **more)
        self._cleanup.callback(results.close)
        for value, reused in self._track(results, len(items), label):
            self._reused += reused
            yield value

    def each_record(
        self, paths: Sequence[Path] | None, work: Callable[[Record], T], *, label: str = "Records"
    ) -> Iterator[tuple[str, T]]:
        """Yield (path, ``work(record)``) for every record, computed in parallel and cached.

        ``work`` is picklable, and returns plain data that names no path. A record for which it
        raises InputError is skipped with that reason, and so is a repeated one. Readers'
        warnings reach the report. If nothing is left, the run stops and says why.
        """
        sources = self._survey(paths)
        options = self.read_options
        side_files = [path for _, path in path_fields(options)]
        side_files += [f for path in side_files for f in sorted(path.rglob("*")) if f.is_file()]
        self.uses(*filter(Path.is_file, side_files))
        shared = key_of(work, options, [self._checksums.get(file) for file in side_files])
        keys = [key_of(shared, self._content(source)) for source in sources]
        function = partial(analyse_source, work=work, options=options)
        outcomes = self._cached(function, sources, keys, label, keep=lambda o: o and o[0].identity)
        return self._accept(sources, outcomes)

    def read(self, paths: Sequence[Path] | None) -> list[Record]:
        """All the records at once, for analyses that need them together."""
        return list(self.stream(paths))

    def stream(self, paths: Sequence[Path] | None) -> Iterator[Record]:
        """The records one at a time, in this process."""
        sources = self._survey(paths)
        outcomes = (analyse_source(s, work=lambda r: r, options=self.read_options) for s in sources)
        return (r for _, r in self._accept(sources, self._track(outcomes, len(sources), "Reading")))

    def _survey(self, paths: Sequence[Path] | None) -> list[Source]:
        paths = self.inputs(paths)
        inside = any(path.resolve().is_relative_to(self.out.resolve()) for path in paths)
        found = survey(paths, self.read_options, exclude=() if inside else (self.out,))
        self._remarks.skipped += found.skipped
        self.uses(
            *(file for source in found.sources for file in source.files), cache=self._folder.cache
        )
        return list(found.sources)

    def _content(self, source: Source) -> str:
        """What a source's records depend on: its files' names and bytes, not their folder."""
        files = [(file.name, self._checksums[file]) for file in source.files]
        return repr((files, source.parts))

    def _accept(
        self, sources: list[Source], results: Iterator[list[Outcome]]
    ) -> Iterator[tuple[str, Any]]:
        seen: dict[str, str] = {}
        for source, outcomes in zip(sources, results, strict=True):
            for outcome in outcomes:
                if outcome.reason:
                    self.skip(source.path, outcome.reason)
                elif first := seen.get(outcome.identity):
                    self.skip(source.path, f"it repeats the samples of {first}: a duplicate.")
                else:
                    seen[outcome.identity] = source.path
                    for warning in outcome.warnings:
                        self.warn(warning, source.path)
                    yield source.path, outcome.value
        self.notes["records"] = len(seen)
        if not seen:
            raise self.nothing_left()

    def nothing_left(self) -> InputError:
        """The error for a run whose inputs were all skipped."""
        if not self._remarks.skipped:
            return InputError(f"{self._paths[0]}: there are no records here. Check the path.")
        path, reason = self._remarks.skipped[-1]
        message = f"{path}: {reason}"
        if len(self._remarks.skipped) > 1:
            message += f" No record is usable: {len(self._remarks.skipped)} inputs were skipped"
            if not self._folder.has_results:
                self.table("skipped.csv", self._remarks.skipped_table())
                marker = {"basinwave_version": __version__, "command": ""}
                self._folder.publish(marker, self._checksums, whole=False)
                message += f" (see {self.out / 'skipped.csv'})"
            message += "."
        return InputError(message)

    # Results

    def skip(self, path: str, reason: str) -> None:
        """Record why an input was left out."""
        self._remarks.skipped.append((path, reason.removeprefix(f"{path}: ")))

    def warn(self, message: str, about: str = "") -> None:
        """Record a doubt, optionally about one file or station, for the report and the summary."""
        self._remarks.warnings.append((about, message))

    def _on_warning(self, message: Warning | str, *details: Any, **more: Any) -> None:
        self.warn(str(message))

    def say(self, line: str) -> None:
        """Add a line to the summary that is printed when the results are in place."""
        self._remarks.summary.append(line)

    def file(self, name: str) -> Path:
        """Where to write the result file ``name``. Users' text in it must go through ``slug``."""
        return self._folder.stage(name)

    def publish_inputs(self) -> None:
        """Put the files written so far in place now, for the rest of the run to read."""
        marker = {"basinwave_version": __version__, "command": self.command}
        self._folder.publish(marker, self._checksums, whole=False)

    def table(self, name: str, frame: pd.DataFrame) -> None:
        write_csv(frame, self.file(name))

    def report(self, page: "Page") -> None:
        """Draw the figures and write report.html. Call it last, and only if ``wants_report``."""
        from ..report.html import render

        doubts = self._remarks.warnings_table()
        mapper = self.mapper("Figures", cache=True)
        for name, content in render(page, doubts, self._remarks.skipped_table(), mapper):
            self.file(name).write_bytes(content)

    def _publish(self) -> None:
        doubts = self._remarks.warnings_table()
        self.table("skipped.csv", self._remarks.skipped_table())
        self.table("warnings.csv", doubts)
        write_settings(
            self.file("settings.toml"), self.command, self._paths, self._options, self.read_options
        )
        has_report = self.file("report.html").exists()
        self._folder.publish(
            {
                "basinwave_version": __version__,
                "command": self.command,
                "finished": datetime.now(UTC).isoformat(timespec="seconds"),
                "seconds": round(time.monotonic() - self._started, 2),
                **self.notes,
                "skipped": len(self._remarks.skipped),
                "warnings": len(doubts),
                "reused_from_cache": self._reused,
                "inputs": [{"path": str(f), "sha256": s} for f, s in self._checksums.items()],
            },
            self._checksums,
        )
        if not self._quiet:
            self._remarks.show(self.out, has_report=has_report)
