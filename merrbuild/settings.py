"""What to do for one parser: the options of the command line and the keys of merrbuild.toml."""

import os
from dataclasses import dataclass
from pathlib import Path

from merrbuild.diagnostics import InputError
from merrbuild.grammar.source_grammar import header_beside, lock_beside
from merrbuild.system.files import read_text

_MOST_RUNS = 48
"""Each needs four open files, and macOS allows 256."""


@dataclass(frozen=True, kw_only=True)
class Settings:
    grammar: Path
    spec: Path
    sources: tuple[Path, ...] = ()
    generator: str | None = None
    output: Path | None = None
    exe: Path | None = None
    yacc_flags: str = ""
    cflags: str = ""
    libs: str = ""
    setup: str | None = None
    build: str | None = None
    root: Path | None = None
    run: str | None = None
    suffix: str = ""
    file_name: str = ""
    tty: bool = False
    confine: bool = False
    timeout: float = 10.0
    jobs: int | None = None
    no_build: bool = False
    no_header: bool = False
    keep_going: bool = False
    fallback: str | None = None
    takes_format: bool | None = None
    encoding: str | None = None
    work_dir: Path | None = None
    corpus: tuple[Path, ...] = ()
    min_coverage: float | None = None
    base: Path = Path()
    """The folder that relative paths inside flags start from, and the default root."""

    def __post_init__(self) -> None:
        for broken, problem, remedy in (
            (not self.grammar.name, "GRAMMAR names no file", "give the path of the .y file"),
            (not 0 < self.timeout < 1e6, "--timeout must be above 0", "give a number of seconds"),
            (self.jobs is not None and self.jobs < 1, "-j must be 1 or more", "or leave it out"),
            ("/" in self.suffix, "--suffix cannot hold a slash", "give an ending such as .c"),
            (
                os.path.isabs(self.file_name)
                or {"..", "."} & {*self.file_name.split("/")[-1:], *Path(self.file_name).parts}
                or self.file_name.endswith("/"),
                "--file-name must name a file inside the folder in which the program runs",
                "give a name such as input.txt",
            ),
            (
                self.generator not in (None, "bison", "byacc"),
                f"there is no generator named {self.generator}",
                "choose bison or byacc",
            ),
            (
                self.fallback not in (None, "original", "draft", "auto"),
                f"--fallback cannot be {self.fallback}",
                "choose original, draft or auto",
            ),
            (
                self.min_coverage is not None and not 0 <= self.min_coverage <= 100,
                "--min-coverage is a percentage",
                "give a number from 0 to 100",
            ),
            (
                self.no_header and self.output,
                "-o names a header, and --no-header asks for none",
                "leave out one of them",
            ),
            (self.setup and not self.build, "--setup needs --build", "give the build command too"),
            (
                self.build and not self.run and not self.no_build,
                "--build needs --run",
                "say how to give the built program a fragment, as in --run './cc -c {}'",
            ),
            (
                self.build and (self.sources or self.exe or self.cflags or self.libs),
                "SOURCE, --exe, --cflags and --libs are for grammars with no build of their own",
                "leave them out: with --build, the project's build decides these",
            ),
            (
                self.build and "{exe}" in (self.run or ""),
                "{exe} stands for merrbuild's own program, and --build makes none",
                "name the program by its path from the project's root",
            ),
        ):
            if broken:
                raise InputError(problem, remedy)

    @property
    def header(self) -> Path:
        return self.output or header_beside(self.grammar)

    @property
    def lock(self) -> Path:
        return lock_beside(self.grammar)

    @property
    def parallel(self) -> int:
        usable = getattr(os, "sched_getaffinity", None)
        return self.jobs or (len(usable(0)) if usable else os.cpu_count() or 1)

    def corpus_texts(self) -> list[str]:
        return [read_text(path, "corpus file") for path in self.corpus]

    @property
    def is_a_service(self) -> bool:
        """It runs on after valid input, which is why its timeout is so short."""
        return self.timeout <= 1

    @property
    def runs_at_once(self) -> int:
        """One more than there are processors fills the gaps between turns. Typing at a terminal
        waits for the program to be quiet, which a busy machine would mimic."""
        return 1 if self.tty else self.jobs or min(self.parallel + 1, _MOST_RUNS)
