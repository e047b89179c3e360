"""Running the project's own build, unchanged, in a private copy."""

import json
import os
import re
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import replace
from pathlib import Path

from merrbuild.builds.base import Instrumented
from merrbuild.builds.lock_contents import may_come_from_a_guess, names_a_reading
from merrbuild.builds.private_copy import PrivateCopy
from merrbuild.builds.run_command import (
    binaries_holding,
    input_hints,
    programs_holding,
    wrapped_runner,
)
from merrbuild.builds.stand_in_shims import Made, Order, Request, channel_of
from merrbuild.builds.wrapped_commands import (
    BuildCommands,
    BuildError,
    prepare,
    users_environment,
    with_shims,
)
from merrbuild.builds.wrapped_reuse import Checkpoint, CopyFolders
from merrbuild.diagnostics import Diagnostic, InputError, ToolError, last_lines
from merrbuild.emit.hook import Hook
from merrbuild.generators import GENERATORS
from merrbuild.grammar import suffixes
from merrbuild.grammar.c_source import TABLE_BANNER, CSource, code_of, hand_written
from merrbuild.grammar.flex import FlexFile
from merrbuild.grammar.lexer_variables import Wish
from merrbuild.grammar.lexers import lexers_in
from merrbuild.grammar.patch import patched_header
from merrbuild.grammar.sections import Grammar, scan
from merrbuild.grammar.yyerror import find_handler, read_handler
from merrbuild.probe.instrumented_program import MEMORY_NAME, Probe
from merrbuild.probe.lexicon import Lexer
from merrbuild.probe.runner import Runner
from merrbuild.progress import Progress
from merrbuild.settings import Settings
from merrbuild.system.confinement import guarded_folders
from merrbuild.system.failure_causes import MAYBE_REFUSED
from merrbuild.system.files import digest, read_text, remove, write_text
from merrbuild.system.templates import installation_stamp

_MAKE = re.compile(r"\b[gc]?make\b")
_MADE_MAKEFILE = {"Makefile.am", "configure.ac", "configure.in", "CMakeLists.txt"}
_NEVER_RAN = """\
a committed parser may be used as it is: turn its regeneration on (for autotools, often
  --enable-maintainer-mode), or delete it in the copy, as in --setup 'rm -f parse.c'
the build may call the generator by an absolute or cached path: make it use the name on PATH,
  as in --build 'make YACC="bison -y"', or configure afresh with --setup
the build may change the grammar before the generator sees it: name the template as GRAMMAR"""
_NO_HOOK = """\
--run may name an installed program or one in your own tree: name the built one, as in ./prog
the build may link a committed parser, or not relink this program: add that to --build
the program may stop before it parses: see its output above, and try {} or --suffix"""


class NeverRanError(ToolError):
    """The build works, and leaves this grammar alone."""


class WrappedBuild:
    def __init__(
        self, settings: Settings, grammar: Grammar, work: Path, progress: Progress
    ) -> None:
        self.settings, self.grammar, self.progress = settings, grammar, progress
        self.root = root = Path(os.path.realpath(settings.root or settings.base))
        name = self.name_of(settings.grammar)
        if not root.is_dir() or name is None:
            raise InputError(
                f"the grammar is not inside the project's root, {root}",
                "run merrbuild from the project's top folder, or name that with --root",
                file=settings.grammar,
            )
        self.name, self._work, self._homes = name, work, CopyFolders(work)
        self.home = self._homes.claim(name, settings)
        self.copy = PrivateCopy(root, self.home / "copy" / (root.name or "root"))
        self._refuse_paths_into_root()
        self.order = Order(str(self.home), str(self.copy.folder), str(root))
        self.commands = BuildCommands(self.home, self.copy.folder, progress)
        self.checkpoint = Checkpoint(self.copy, self.home / "checkpoint")
        self._companions: dict[str, tuple[Grammar, Wish | None]] = {}
        self._binaries: list[Path] = []
        self._has_leftovers = False

    def share_with(self, settings: Settings, grammar: Grammar, wish: Wish | None) -> None:
        """The next build also puts a recorder into this grammar, which spares it a build."""
        if name := self.name_of(settings.grammar):
            self._homes.claim(name, self.settings)
            self._companions[name] = grammar, wish

    def build_instead(self, command: str) -> None:
        """A command that builds more or less of the project in the same way keeps the copy."""
        self.settings = replace(self.settings, build=command)
        self._homes.hand_over(self.home, self.settings)

    def name_of(self, path: Path) -> str | None:
        real = Path(os.path.realpath(path.parent), path.name)
        return str(real.relative_to(self.root)) if real.is_relative_to(self.root) else None

    def _refuse_paths_into_root(self) -> None:
        for option, command in (("--setup", self.settings.setup), ("--build", self.settings.build)):
            for path in self.copy.paths_into_root(command or ""):
                if not (os.path.isfile(path) and os.access(path, os.X_OK)):
                    raise InputError(
                        f"{option} names {path}, so it would build in your own tree",
                        "the command runs in a copy of the root: use relative paths",
                    )

    def instrumented(self, wish: Wish | None) -> Instrumented:
        self.restore()
        prepare(self.home, self.copy, self.settings)
        if self._sync():
            remove(self.home / "bad-guesses")
            self._forget(self._last_requests())
        sources, lexers = self._sources()

        def fitted(grammar: Grammar, wish: Wish | None) -> Wish | None:
            return wish and wish._replace(lexers=lexers_in(lexers, [*code_of(grammar), *sources]))

        requests = {
            name: _request(name, grammar, fitted(grammar, each))
            for name, (grammar, each) in (
                self._companions | {self.name: (self.grammar, wish)}
            ).items()
        }
        self._companions = {}
        made = self._recorders(requests, may_guess=bool(wish and wish.daring))
        generated, text, stamp, watched = made
        if self.settings.generator not in (None, generated.generator):
            self.progress.note(f"the build runs {generated.generator}, so the table is for that")
        grammar = scan(text, self.grammar.name)
        parser = GENERATORS[generated.generator].read(generated, grammar)
        runner = self.runner_for(self.settings)
        why_no_hook = f"{input_hints([*code_of(grammar), *sources])}\n{_NO_HOOK}".strip()
        if guarded_folders():
            why_no_hook += f"\n{MAYBE_REFUSED}"
        probe = Probe(runner, parser.automaton, stamp, self.progress, why_no_hook)
        own = code_of(grammar)
        found = find_handler(parser.skeleton.prefix, parser.skeleton.parser_class, own, sources)
        handler = read_handler(found, [*own, *sources])
        lexer = Lexer(probe, lexers, [*own, *sources])
        return Instrumented(parser, grammar, handler, lexer, watched)

    def restore(self) -> bool:
        """Back to the recording programs. False if they have to be built again."""
        self.order = self.order._replace(finished={})
        if not (whole := self.checkpoint.go_back()):
            remove(self.home / "key")
        return whole

    def _recorders(self, requests: dict[str, Request], *, may_guess: bool) -> Made:
        """Those that other grammars have asked for stay in, and record nothing."""
        failed = self.home / "bad-guesses" / requests[self.name].key
        if failed.exists():
            raise BuildError(Diagnostic("a guess fails to compile"), read_text(failed))
        last = self._last_requests()
        sharing = self._homes.grammars_in(self.home)
        self._order(
            self.order._replace(requests={k: last[k] for k in sharing if k in last} | requests)
        )
        fresh = [name for name in self.order.requests if not self.order.result(name)]
        # A grammar that the build is known to leave alone is renewed only when it is asked about.
        renewed = [n for n in fresh if n == self.name or self.order.requests[n] != last.get(n)]
        self._forget([*renewed, *(last.keys() - self.order.requests.keys())])
        if self.settings.setup and not (self.home / "set-up").exists():
            self.commands.run("set-up", self.settings.setup, self.environment())
            write_text(self.home / "set-up", "")
        try:
            output = self._build("build", self._holding_the_hook, renewed=self.name in fresh)
        except BuildError as error:
            if not may_come_from_a_guess(error):
                raise
            # A recorder that does not compile must not stop the other grammars' builds.
            suspects = [n for n in fresh if n != self.name and self.order.result(n)]
            self._withdraw(suspects or [self.name])
            if suspects:
                return self._recorders({self.name: requests[self.name]}, may_guess=may_guess)
            if may_guess and names_a_reading(error):
                write_text(failed, error.errors)
            raise
        if made := self.order.result(self.name):
            return made
        if not self.order.calls():
            remove(self.home / "set-up")
        raise NeverRanError(
            "the build succeeded, but never ran the generator on this grammar",
            _NEVER_RAN,
            file=self.settings.grammar,
            output=last_lines(output, 5),
        )

    def _last_requests(self) -> Mapping[str, Request]:
        path = self.home / "order.json"
        return Order.read(path).requests if path.exists() else {}

    def _order(self, order: Order) -> None:
        self.order = order
        order.write(self.home / "order.json")

    def _forget(self, names: Collection[str]) -> None:
        for name in names:
            remove(self.order.store(name))
        self.copy.touch(names)

    def _withdraw(self, names: Collection[str]) -> None:
        kept = {name: each for name, each in self.order.requests.items() if name not in names}
        self._order(self.order._replace(requests=kept))
        self._forget(names)

    def memory(self, probe: Probe) -> tuple[Path, str] | None:
        programs = (path.read_bytes() for path in sorted(self._holding_the_hook()))
        return self._work / MEMORY_NAME, digest(str(self.settings.run), *programs)

    def programs(self) -> list[str]:
        made = self.order.result(self.name)
        return programs_holding(made.stamp.encode(), self.copy) if made else []

    def runner_for(self, settings: Settings) -> Runner:
        return wrapped_runner(settings, self.copy)._replace(channel=channel_of(self.name))

    def finished(self, hook: Hook, runner: Runner) -> tuple[Runner, None]:
        self.checkpoint.keep()
        if guarded_folders():  # The finished program holds no stamp to know it by.
            self._binaries = self._binaries or self._holding_the_hook()
        self._order(self.order._replace(finished={self.name: hook}))
        self.copy.touch([self.name])
        self._build("build with the table in place", lambda: self._binaries, renewed=True)
        return runner, None

    def _holding_the_hook(self) -> list[Path]:
        made = self.order.result(self.name)
        return binaries_holding(made.stamp.encode(), self.copy) if made else []

    def _build(self, title: str, binaries: Callable[[], list[Path]], *, renewed: bool) -> str:
        def is_built() -> bool:
            """Any change renews the grammar, so a program that is older was not linked again."""
            moment = os.stat(self.copy.folder / self.name).st_mtime_ns
            for path in filter(Path.exists, found := binaries()):
                if path.stat().st_mtime_ns < moment:
                    path.unlink()
            return any(map(Path.exists, found))

        def renew() -> None:
            remove(self.home / "ran")
            self.copy.touch([self.name])

        def run(jobs: int, **variables: str) -> str:
            remove(self.home / "ran")
            command, environment = self.settings.build or "", self.environment() | variables
            return self.commands.run(
                title, command, environment, renew=renew, is_built=is_built, jobs=jobs
            )

        by_hand, jobs = self._makefile_is_by_hand(), self.jobs()
        try:
            output = run(jobs)
            if by_hand and jobs > 1 and self.order.result(self.name) and not binaries():
                renew()  # Its steps may depend on the order in which they are listed.
                output = run(1)
            if by_hand and renewed and not self.order.last_run(self.name).exists():
                calls = self.order.calls()
                if not calls or {Path(self.name).name, Path(self.name).stem} & calls.keys():
                    output = run(1, MAKEFLAGS="-B")  # A rule may lack its prerequisites.
        except ToolError:
            if self.commands.passed_over:
                remove(self.home / "set-up")  # It may have stopped short.
            raise
        write_text(self.home / "built", "")
        return output

    def _makefile_is_by_hand(self) -> bool:
        made = _MADE_MAKEFILE & {*self.copy.files} and (
            self.settings.setup or "config.status" in self.copy.files
        )
        return not made and bool(_MAKE.search(self.settings.build or ""))

    def jobs(self) -> int:
        """Where a makefile lacks a rule, a parallel step could read a stale product. If there is
        none yet, it fails, and the build is run again in order."""
        if self._makefile_is_by_hand():
            safe = not (self._has_leftovers or (self.home / "built").exists())
        else:
            safe = bool(_MAKE.search(self.settings.build or ""))
        return self.settings.parallel if safe else 1

    def _sync(self) -> bool:
        ours = self.settings.header, self.settings.lock, self.settings.spec
        passive = [name for name in map(self.name_of, ours) if name]
        with self.progress.stage("copying the project"):
            changed = self.copy.sync(passive, configures=bool(self.settings.setup))
        if not (self.copy.folder / self.name).is_file():
            raise InputError(
                "the grammar lies in a build folder, which is not copied",
                "name the file that it is made from, such as parse.y.in",
                file=self.settings.grammar,
            )
        # The project's rules may depend on these before the first run has written them.
        for path in (*(self.copy.folder / name for name in passive), *self._patched_headers()):
            if not path.exists() and path.parent.resolve().is_relative_to(self.home.resolve()):
                write_text(path, "")
        self._stand_in_for_git()
        return changed

    def _stand_in_for_git(self) -> None:
        """A rule for the version number may depend on these. Empty ones make no repository."""
        for name in {"Makefile", "Makefile.in", "Makefile.am"} & {*self.copy.files}:
            text = read_text(self.root / name) if (self.root / name).is_file() else ""
            for file in re.findall(r"\.git/(?:index|HEAD)\b", text):
                if (self.root / file).is_file():
                    write_text(self.copy.folder / file, "")

    def _patched_headers(self) -> Iterator[Path]:
        for path in (self.copy.folder / name for name in self.copy.files):
            if (
                path.suffix in suffixes.GRAMMARS
                and path.is_file()
                and (header := patched_header(read_text(path)))
            ):
                yield path.parent / header

    def environment(self) -> dict[str, str]:
        return with_shims(self.home, users_environment(self.copy.folder))

    def _sources(self) -> tuple[list[CSource], list[FlexFile]]:
        paths = [self.copy.root / name for name in self.copy.files]
        code = [p for p in paths if p.suffix in suffixes.CODE + suffixes.HEADERS]
        sources = hand_written(code)
        self._has_leftovers = len(sources) < len(code)
        # A table names yytext, so writing one would change the next recorder.
        sources = [each for each in sources if not each.text.startswith(TABLE_BANNER)]
        lexers = [FlexFile(p) for p in paths if p.suffix in suffixes.LEXERS and p.is_file()]
        return [*sources, *(lexer.source for lexer in lexers)], lexers


def _request(name: str, grammar: Grammar, wish: Wish | None) -> Request:
    key = digest(installation_stamp(), name, grammar.text, repr(wish))
    return Request(key, json.loads(json.dumps(wish)))
