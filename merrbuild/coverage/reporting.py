"""Coverage as plain data, and that data as text or as a page."""

from __future__ import annotations

from typing import Any

from merrbuild.coverage.corpus import read_corpus
from merrbuild.coverage.measuring import StateCoverage, measure
from merrbuild.coverage.suggesting import symbolic_offenders, symbols_for
from merrbuild.flow import Analysis
from merrbuild.progress import Progress
from merrbuild.system.templates import render
from merrbuild.table.tabulating import known_spellings, wording_for

Data = dict[str, Any]
_COUNTS = ("error_states", "covered_states", "written_states", "draft_states")
_LISTED_GAPS = 10


def parser_report(analysis: Analysis, progress: Progress) -> Data:
    automaton, spec = analysis.automaton, analysis.spec
    corpus = read_corpus(analysis, progress)
    with progress.stage("finding the reachable error states"):
        coverage = measure(analysis, corpus)
    wording = wording_for(automaton, spec, analysis.lock)
    offenders = symbolic_offenders(automaton, dict(known_spellings(spec, analysis.lock)))
    entries: dict[int, list[Data]] = {}
    for result in analysis.results:
        if result.failure and result.message:
            example = result.example
            entries.setdefault(result.failure.stack[-1], []).append(
                {
                    "line": example.line,
                    "text": example.fragment.rstrip("\n"),
                    "message": result.message,
                }
            )

    def row(rank: int, found: StateCoverage) -> Data:
        return {
            "state": found.state,
            "rank": rank,
            "status": found.status,
            "hits": found.hits,
            "items": automaton.show_items(found.state),
            "symbols": symbols_for(found.witness, offenders),
            "message": found.entry.text if found.entry else None,
            "draft": wording.draft(found.state),
            "examples": entries.get(found.state, []),
        }

    return {
        "grammar": str(analysis.settings.grammar),
        "spec": spec.name,
        "error_states": coverage.error_states,
        "covered_states": coverage.covered_states,
        "written_states": coverage.covered_states - coverage.draft_states,
        "draft_states": coverage.draft_states,
        "other_states": coverage.other_states,
        "percent": round(coverage.percent, 1),
        "mistakes": coverage.mistakes,
        "written_mistakes": coverage.written_mistakes,
        "written_mistakes_percent": (
            round(100 * coverage.written_mistakes / coverage.mistakes, 1)
            if coverage.mistakes
            else None
        ),
        "states": [row(rank, found) for rank, found in enumerate(coverage.states, 1)],
    }


def whole_report(parsers: list[Data]) -> Data:
    return {name: sum(parser[name] for parser in parsers) for name in _COUNTS} | {
        "parsers": parsers
    }


def as_html(report: Data) -> str:
    return render("coverage/report.html", **report)


def as_text(report: Data) -> str:
    return "\n".join(map(_parser_text, report["parsers"]))


def _parser_text(parser: Data) -> str:
    gaps = [state for state in parser["states"] if state["status"] == "uncovered"]
    lines = [
        f"{parser['grammar']}: {parser['covered_states']} of {parser['error_states']} error states "
        f"have a message ({parser['percent']}%)",
        f"  {parser['written_states']:6} written",
        f"  {parser['draft_states']:6} draft",
        f"  {len(gaps):6} uncovered",
        f"  {parser['other_states']:6} not counted: unreachable, or reached only during recovery",
    ]
    if parser["mistakes"]:
        lines.append(
            f"{parser['written_mistakes_percent']}% of {parser['mistakes']} one-token mistakes in "
            "the corpus get a written message"
        )
    if gaps:
        lines += ["", "Uncovered, likeliest first (`merrbuild suggest` writes their examples):"]
    for state in gaps[:_LISTED_GAPS]:
        hits = f", {state['hits']} mistakes" if parser["mistakes"] else ""
        lines += [f"  state {state['state']}{hits}: {state['symbols']}", f"      {state['draft']}"]
    if len(gaps) > _LISTED_GAPS:
        lines.append(f"  and {len(gaps) - _LISTED_GAPS} more; --format html lists them all")
    return "\n".join(lines) + "\n"
