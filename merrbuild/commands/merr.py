"""`merr`, with the original tool's command line, and its main job."""

import sys
from typing import NoReturn

from merrbuild import __version__
from merrbuild.commands.console import Console, run_command
from merrbuild.commands.merr_fragment_search import search_fragments, write_samples
from merrbuild.commands.merr_options import USAGE, Options, parse
from merrbuild.commands.merr_output import with_table_of, yyerror_text
from merrbuild.commands.merr_session import SPEC, MerrRun, Session, require_states
from merrbuild.diagnostics import Diagnostic, count_of, last_lines
from merrbuild.messages.table import Context, Entry, Table
from merrbuild.messages.table_builder import grouped
from merrbuild.progress import Progress
from merrbuild.spec.model import EXPECTED, Example, Spec
from merrbuild.spec.reader import read_spec
from merrbuild.system.files import read_text


def write_yyerror(options: Options, progress: Progress) -> None:
    spec = read_spec(SPEC)
    for warning in spec.warnings:
        progress.diagnose(warning)
    session = Session(options, {spec.program(example) for example in spec.examples}, progress)
    name = str(options.output)
    own = read_text(options.output, "procedure to update") if options.update else None
    if own is not None:
        with_table_of(own, own, name)
    examples = [example for example in spec.examples if _is_usable(spec, example, progress)]
    with session.probing(), progress.stage(f"running {count_of(len(examples), 'fragment')}"):
        sightings = session.sight([spec.program(example) for example in examples])
        require_states(options, sightings)
    table = _table(spec, list(zip(examples, sightings, strict=True)), progress)
    text = yyerror_text(options, table, SPEC.name)
    session.finish(text if own is None else with_table_of(text, own, name))
    progress.note(f"wrote {name}: {count_of(len(table.states), 'state')} with a message")


def _is_usable(spec: Spec, example: Example, progress: Progress) -> bool:
    if example.symbolic or EXPECTED in example.message:
        problem = f"merr has no automaton for :::% and {EXPECTED}, so this example is left out"
        progress.diagnose(spec.diagnose(example, problem, "merrbuild can use it", "warning"))
        return False
    return True


def _table(spec: Spec, seen: list[tuple[Example, MerrRun]], progress: Progress) -> Table:
    """The original's rule. A state's default is its first example. With one token in the state,
    that is all; with more, the last example for each token answers for it."""
    entries = []
    for example, (state, token, output) in seen:
        if state is None:
            problem = "this example gave no state, so its message is unused"
            remedy = "it is valid, or the lexer or an action refused it; make it a syntax error"
            progress.diagnose(
                spec.diagnose(example, problem, remedy, "warning", last_lines(output, 4))
            )
        elif not example.placeholder:
            entries.append(Entry((state,), token, example.message, example))
    states = {}
    for state, group in sorted(grouped(entries, lambda entry: entry.stack[0]).items()):
        by_token = {entry.token: entry for entry in group}
        states[state] = Context(group[0], by_token if len(by_token) > 1 else {})
        for same in grouped(group, lambda entry: entry.token).values():
            winner = states[state].by_token.get(same[0].token, group[0])
            for entry in same:
                if entry.text != winner.text:
                    progress.diagnose(_collision(spec, winner, entry))
    return Table(states)


def _collision(spec: Spec, winner: Entry, loser: Entry) -> Diagnostic:
    assert winner.example and loser.example
    first, second = sorted([winner.example, loser.example], key=lambda example: example.line)
    problem = (
        f"this example collides with the one at {spec.name}:{first.line} in "
        f'({winner.stack[0]};{winner.token}), where "{winner.text}" answers and not "{loser.text}"'
    )
    remedy = "give both one message, or move to merrbuild, which tells them apart"
    return spec.diagnose(second, problem, remedy, "warning")


def main() -> NoReturn:
    run_command(_merr, name="merr")


def _merr(console: Console) -> int:
    words = sys.argv[1:]
    if words in (["-h"], ["--help"], ["--version"]):
        print(f"merr (merrbuild) {__version__}" if words == ["--version"] else USAGE.rstrip())
        return 0
    options = parse(words)
    if options.phase == 1:
        write_samples(options, console)
    elif options.phase == 2 or options.generates:
        search_fragments(options, console)
    else:
        write_yyerror(options, console)
    return 0
