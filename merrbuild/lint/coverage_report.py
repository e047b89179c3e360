"""Coverage as plain data, and that data as text or as a page."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

from merrbuild.lint.coverage import StateCoverage, examples_by_key, key_of, measure, score
from merrbuild.lint.error_states import Survey
from merrbuild.lint.message_reach import reach_of
from merrbuild.lr.automaton import StateId
from merrbuild.lr.sentences import write_sentence
from merrbuild.messages.drafts import Drafts
from merrbuild.messages.tokens_as_text import Input
from merrbuild.spec.fields import AUTO
from merrbuild.spec.model import Example
from merrbuild.system.templates import render

Data = dict[str, Any]
_COUNTS = ("error_states", "covered_states", "written_states", "draft_states", "automatic_states")
_LISTED_GAPS, _SAMPLES, _SAMPLED_LENGTH = 10, 3, 4


def parser_report(survey: Survey) -> Data:
    analysis, automaton, answerer = survey.analysis, survey.automaton, survey.answerer
    coverage, drafts, by_key = measure(survey), Drafts(survey.book), examples_by_key(survey)
    messages = {result.example: result.message for result in analysis.results if result.message}
    reach = reach_of(survey, [result for result in analysis.results if not result.example.draft])
    shown = {key for key, examples in by_key.items() if not all(e.conditions for e in examples)}
    bare = [found.state for found in coverage.states if key_of(survey, found.state) not in shown]
    texts = survey.fragments_for(bare)
    automatic = _diagnoses(survey, texts) if answerer.fallback == "auto" else {}
    defaults = {
        default.example
        for result in analysis.results
        if result.failure and (default := answerer.table.default_for(result.failure.stack))
    }

    def entry(example: Example) -> Data:
        role = "rule" if example.conditions else "default" if example in defaults else "token"
        return {
            "line": example.line,
            "text": example.fragment.rstrip("\n"),
            "message": messages[example],
            "role": role,
            "conditions": ", ".join(map(str, example.conditions)),
            "reach": [each._asdict() for each in reach.get(example, ())],
        }

    def row(rank: int, found: StateCoverage) -> Data:
        tokens, key = survey.tokens_for(found.state), key_of(survey, found.state)
        examples = [e for e in (by_key.get(key, ()) if key is not None else ()) if e in messages]
        return {
            "state": found.state,
            "rank": rank,
            "status": found.status,
            "hits": found.hits,
            "items": automaton.show_items(found.state),
            "symbols": write_sentence(list(tokens)),
            "text": texts[found.state].rstrip("\n") if found.state in texts else None,
            "message": found.message,
            "draft": drafts.best_draft(found.state),
            "automatic": automatic.get(found.state),
            "examples": [entry(example) for example in examples],
        }

    scores = score(survey)
    total = sum(scores.values(), Counter[str]())
    return {
        "grammar": str(analysis.settings.grammar),
        "spec": analysis.spec.name,
        "error_states": coverage.error_states,
        "covered_states": coverage.covered_states,
        **{f"{name}_states": coverage.count(name) for name in ("written", "draft", "automatic")},
        "other_states": len(automaton.states_that_can_fail()) - coverage.error_states,
        "percent": round(coverage.percent, 1),
        "mistakes": total["mistakes"],
        "written_mistakes": total["written"],
        "written_mistakes_percent": _shares(total)["written_percent"] if total else None,
        "quality": {kind: _shares(each) for kind, each in {**scores, "all": total}.items() if each},
        "samples": _samples(survey, texts) if coverage.count("automatic") else [],
        "rules": [entry(example) for example in messages if example.conditions],
        "messages": [entry(example) for example in messages if not example.draft],
        "states": [row(rank, found) for rank, found in enumerate(coverage.states, 1)],
    }


def _diagnoses(survey: Survey, texts: Mapping[StateId, str]) -> dict[StateId, str | None]:
    """For each error state: on its text, if one was found."""
    errors = {state: survey.error_for(survey.tokens_for(state)) for state in survey.witnesses}
    errors |= zip(texts, survey.errors_in([*texts.values()]) if texts else (), strict=True)
    failing = {state: error for state, error in errors.items() if error}
    facts = survey.interpreter.facts(failing.values(), AUTO)
    return {state: each.messages[0] for state, each in zip(failing, facts, strict=True) if each}


def _samples(survey: Survey, texts: Mapping[StateId, str]) -> list[Data]:
    """Wrong programs of one line, the commonest in the corpus first, each with its message."""

    def rank(state: StateId) -> tuple[int, int]:
        length = len(survey.witnesses[state].prefix)
        return -survey.corpus.hits[state], abs(length - _SAMPLED_LENGTH)

    found: dict[str, str] = {}
    ranked = [texts[state] for state in sorted(texts, key=rank)]
    short = [text for text in ranked if text.strip() and "\n" not in text.strip()][: _SAMPLES * 10]
    for text, said in zip(short, survey.previews(short), strict=True):
        if said and said.text and len(found) < _SAMPLES:
            found.setdefault(said.text, text.strip())
    return [{"text": text, "message": message} for message, text in found.items()]


def _shares(counts: Counter[str]) -> Data:
    names = "written", "named", "located", "both", "false_hints"
    shares = {
        f"{name}_percent": round(100 * counts[name] / counts["mistakes"], 1) for name in names
    }
    return {"mistakes": counts["mistakes"], **shares}


def whole_report(parsers: list[Data]) -> Data:
    return {name: sum(parser[name] for parser in parsers) for name in _COUNTS} | {
        "parsers": parsers
    }


def as_html(report: Data) -> str:
    return render("lint/report.html", **report)


def as_text(report: Data) -> str:
    return "\n".join(map(_parser_text, report["parsers"]))


def _parser_text(parser: Data) -> str:
    gaps = [state for state in parser["states"] if state["status"] == "uncovered"]
    lines = [
        *_headline(parser),
        f"  {parser['written_states']:6} written",
        f"  {parser['draft_states']:6} draft",
        *(
            [f"  {parser['automatic_states']:6} left to the automatic diagnosis"]
            if parser["automatic_states"]
            else []
        ),
        f"  {len(gaps):6} uncovered",
        f"  {parser['other_states']:6} not counted: unreachable, or reached only during recovery",
    ]
    if parser["mistakes"]:
        lines += _quality_text(parser)
    if spreading := [entry for entry in parser["messages"] if entry["reach"]]:
        lines += [
            "",
            "Other inputs that get each written message; >>this<< is the unexpected token:",
        ]
    for entry in spreading:
        lines.append(f"  line {entry['line']}: {entry['message'].splitlines()[0]}")
        lines += [f"      {Input(**each)}" for each in entry["reach"]]
    if gaps:
        lines += ["", "Uncovered, likeliest first (the command suggest writes their examples):"]
    for state in gaps[:_LISTED_GAPS]:
        hits = f", {state['hits']} mistakes" if parser["mistakes"] else ""
        shown = (state["text"] or state["symbols"]).replace("\n", "\\n")
        lines += [f"  state {state['state']}{hits}: {shown}", f"      {state['draft']}"]
    if len(gaps) > _LISTED_GAPS:
        lines.append(f"  and {len(gaps) - _LISTED_GAPS} more; --format html lists them all")
    return "\n".join(lines) + "\n"


def _headline(parser: Data) -> list[str]:
    name, total = parser["grammar"], parser["error_states"]
    if not parser["automatic_states"]:
        counts = f"{parser['covered_states']} of {total}"
        return [f"{name}: {counts} error states have a message ({parser['percent']}%)"]
    lines = [f"{name}: what users read"] if parser["samples"] else []
    for sample in parser["samples"]:
        lines += [f"  {sample['text']}", f"      {sample['message'].splitlines()[0]}"]
    answered = parser["covered_states"] + parser["automatic_states"]
    return [
        *lines,
        f"{name}: {answered} of {total} error states have a message, "
        f"{parser['covered_states']} of them from an entry",
    ]


def _quality_text(parser: Data) -> list[str]:
    lines = [
        f"{parser['written_mistakes_percent']}% of {parser['mistakes']} one-token mistakes in "
        "the corpus get a written message",
        "",
        f"{'The message names:':39}{'the token':>10}{'its line':>10}{'both':>8}",
    ]
    for kind, each in parser["quality"].items():
        shares = f"{each['named_percent']:9}%{each['located_percent']:9}%{each['both_percent']:7}%"
        lines.append(f"  {each['mistakes']:6} {kind:30}{shares}")
    return [
        *lines,
        f'{parser["quality"]["all"]["false_hints_percent"]}% get a false "did you mean"',
    ]
