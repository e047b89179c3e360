"""Building a grammar that brings no build of its own, through ninja."""

from pathlib import Path

from merrbuild.builds.base import Instrumented
from merrbuild.builds.run_command import input_hints, standalone_runner
from merrbuild.builds.source_search import assemble
from merrbuild.builds.sources import Sources
from merrbuild.builds.standalone_program import BuildFolder, StandaloneProgram
from merrbuild.emit.header import recording_hook
from merrbuild.emit.hook import Hook
from merrbuild.generators.base import Parser
from merrbuild.generators.outputs import Products
from merrbuild.grammar.lexer_variables import Candidates, Wish
from merrbuild.grammar.lexers import lexers_in
from merrbuild.grammar.sections import Grammar
from merrbuild.probe.instrumented_program import MEMORY_NAME, Probe
from merrbuild.probe.lexicon import Lexer
from merrbuild.probe.runner import Runner
from merrbuild.progress import Progress
from merrbuild.settings import Settings
from merrbuild.system.files import digest

_NO_HOOK = (
    "main must call the parser on standard input, or on the file named as its argument\n"
    "for any other way, give the command with --run, as in --run '{exe} -f {}'"
)


class StandaloneBuild:
    def __init__(
        self,
        settings: Settings,
        grammar: Grammar,
        parser: Parser,
        products: Products,
        work: Path,
        progress: Progress,
    ) -> None:
        self.settings, self.grammar, self.progress = settings, grammar, progress
        self.folder = work / "build"
        self.products, self.parser = products, parser

    def instrumented(self, wish: Wish | None) -> Instrumented:
        stamp = digest(self.products.generated.code)

        def watched(sources: Sources) -> Candidates | None:
            fitted = wish and wish._replace(lexers=lexers_in(sources.lexers, sources.everything))
            return self.parser.candidates(fitted, self.grammar)

        def hook_for(program: StandaloneProgram) -> Hook:
            readings = watched(program.sources)
            return recording_hook(self.parser, program.handler, stamp, readings, wish)

        folder = BuildFolder(
            self.settings, self.grammar, self.parser, self.products, self.folder, self.progress
        )
        self.program = program = assemble(folder, hook_for)
        sources, file = program.sources, self.folder / "instrumented"
        runner = self.runner_for(self.settings)
        lexer_code = sources.everything
        why_no_hook = f"{input_hints(lexer_code)}\n{_NO_HOOK}".strip()
        probe = Probe(runner, self.parser.automaton, stamp, self.progress, why_no_hook)
        if not self.settings.run:
            probe.adapts = True
            key = digest(file.read_bytes(), repr(runner), *program.flags.library_stamps())
            probe.memory = self.folder.parent / MEMORY_NAME, key
        lexer = Lexer(probe, sources.lexers, lexer_code)
        return Instrumented(self.parser, self.grammar, program.handler, lexer, watched(sources))

    def memory(self, probe: Probe) -> tuple[Path, str] | None:
        return probe.memory

    def programs(self) -> list[str]:
        return ["{exe}"]

    def runner_for(self, settings: Settings) -> Runner:
        return standalone_runner(settings, self.folder.parent, self.folder / "instrumented")

    def finished(self, hook: Hook, runner: Runner) -> tuple[Runner, Path]:
        file = self.program.make("finished", hook)
        old = str(self.folder / "instrumented")
        command = tuple(word.replace(old, str(file)) for word in runner.command)
        return runner._replace(command=command), file
