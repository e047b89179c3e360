"""`merr`, with the original tool's command line."""

import sys
from typing import NoReturn

from merrbuild import __version__
from merrbuild.commands.console import Console, run_command
from merrbuild.commands.merr_fragment_search import search_fragments, write_samples
from merrbuild.commands.merr_job import write_yyerror
from merrbuild.commands.merr_options import USAGE, parse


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
