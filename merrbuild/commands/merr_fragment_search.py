"""merr's fragment search: token samples first, then fragments for the states that have none."""

import re
from pathlib import Path

from merrbuild.commands.merr_options import Options
from merrbuild.commands.merr_session import SAMPLES, SPEC, Session, require_states
from merrbuild.corpus.token_mistakes import Corpus
from merrbuild.diagnostics import InputError, ToolError, count_of
from merrbuild.generators import read_lone_report
from merrbuild.grammar.c_source import CSource
from merrbuild.lint.fragment_search import FragmentSearch, Landing
from merrbuild.lr.automaton import Automaton
from merrbuild.lr.reachability import error_states
from merrbuild.probe.lexicon import assumed_spellings
from merrbuild.progress import Progress
from merrbuild.spec import edits
from merrbuild.spec.model import PLACEHOLDER, Spec
from merrbuild.spec.reader import escape, read_spec
from merrbuild.system.files import read_text, write_text

_TITLE = "# Merr2 token samples\n"
_TOKEN = re.compile(r"^\s*(?:[#$]\s*define\s+(\w+)\s+\d+|(\w+) = \d+\b)", re.MULTILINE)
_HOW = "run the generator with -v, as in `LC_ALL=C bison -v parse.y` or `byacc -v parse.y`"


def write_samples(options: Options, progress: Progress) -> None:
    """Spellings and fragments that the file already holds are kept."""
    header = Path(options.tokens) if options.tokens else _token_header(options)
    names = ("".join(found) for found in _TOKEN.findall(read_text(header, "token header")))
    old = read_text(SAMPLES).removeprefix(_TITLE) if SAMPLES.exists() else "%%\n"
    known = set(re.findall(r"^(\w+)\s*=", old, re.MULTILINE))
    own = re.compile(r"YY|[A-Z_]*(_INCLUDED|TYPE_IS_\w+|TOKENTYPE|DEBUG)$")
    fresh = [name for name in dict.fromkeys(names) if name not in known and not own.match(name)]
    write_text(SAMPLES, _TITLE + "".join(f"{name} = {name.lower()}\n" for name in fresh) + old)
    progress.note(f"added {count_of(len(fresh), 'token')} to {SAMPLES}; correct their spellings")


def _token_header(options: Options) -> Path:
    if options.style == "icon":
        return Path("ytab_h.icn")
    headers = sorted(Path().glob("*.tab.h"))
    if len(headers) != 1:
        found = ", ".join(map(str, headers)) or "no *.tab.h"
        raise InputError(
            f"cannot choose a token header: found {found}", "name it with -H", file="merr"
        )
    return headers[0]


def search_fragments(options: Options, progress: Progress) -> None:
    automaton = _automaton()
    samples = _read_samples()
    spec = read_spec(SPEC) if SPEC.exists() else Spec(str(SPEC))
    lexicon = assumed_spellings(automaton, {**spec.spellings, **samples.spellings})
    existing = [s.program(e) for s in (spec, samples) for e in s.examples if not e.symbolic]
    session = Session(options, existing, progress)
    seen = []

    def run(texts: list[str]) -> list[Landing]:
        seen.extend(sightings := session.sight(texts))
        return [Landing(sighting.state) for sighting in sightings]

    with session.probing(), progress.stage("searching for fragments"):
        reached = {landing.state for landing in run(existing)}
        wanted = {
            state: witness
            for state, witness in error_states(automaton, lexicon.costs()).items()
            if state not in reached
            and (not options.longest or len(witness.prefix) < int(options.longest))
        }
        search = FragmentSearch(automaton, run, samples.prefix or spec.prefix, lexicon, Corpus())
        found = search.find(wanted, list(wanted))
        require_states(options, seen)
    if found:
        entries = "".join(f"{escape(text)}::: {PLACEHOLDER}\n" for text in found.values())
        edits.append(SAMPLES, samples.encoding, entries)
    if options.output.exists():
        session.make()
    progress.note(
        f"appended fragments for {len(found)} of {count_of(len(wanted), 'new state')} to {SAMPLES}"
    )
    if len(found) < len(wanted):
        progress.note(
            f"for the rest, correct the spellings in {SAMPLES}, and see that the report is current"
        )


def _read_samples() -> Spec:
    """The original's first phase wrote no %% after the spellings, so one is added."""
    old = read_text(SAMPLES) if SAMPLES.exists() else _TITLE
    if "%%" not in old.split() and ":::" not in old:
        write_text(SAMPLES, old.rstrip("\n") + "\n%%\n")
    return read_spec(SAMPLES)


def _automaton() -> Automaton:
    reports = sorted(Path().glob("*.output"))
    if len(reports) != 1:
        found = ", ".join(map(str, reports)) or "none"
        raise InputError(
            f"the search needs the grammar's one .output report in this folder; found {found}",
            _HOW,
            file="merr",
        )
    # A report alone does not name every token; the parser that was written with it does.
    beside = filter(None, map(CSource.read, sorted(Path().glob("*.[ch]"))))
    code = "\n".join(source.text for source in beside if source.generated)
    try:
        return read_lone_report(read_text(reports[0], "report"), code)
    except ToolError as error:
        raise InputError(
            "this is not a report of Bison 3.6 or later with its parser beside it, or of byacc",
            _HOW,
            file=reports[0],
        ) from error
