"""Automata from the real generators, seeded random grammars, and seeded mistakes in real text."""

import re
from contextlib import contextmanager

from support import PROLOGUE

from merrbuild import Settings, pipeline
from merrbuild.corpus.mistake_maker import misspell
from merrbuild.generators import GENERATORS
from merrbuild.generators.outputs import generate
from merrbuild.grammar.sections import scan
from merrbuild.progress import Progress
from merrbuild.project.inputs import read_inputs

LETTERS = "abc"
MODES = {
    "LALR": {"generator": "bison"},
    "LAC": {"generator": "bison", "yacc_flags": "-Dparse.lac=full"},
    "IELR": {"generator": "bison", "yacc_flags": "-Dlr.type=ielr"},
    "canonical": {"generator": "bison", "yacc_flags": "-Dlr.type=canonical-lr"},
    "byacc": {"generator": "byacc"},
}


def parser_of(text, generator, folder, *flags):
    grammar = scan(text, "g.y")
    products = generate(GENERATORS[generator], grammar, flags, folder / "generated", Progress())
    return GENERATORS[generator].read(products.generated, grammar)


def random_rules(chance):
    """Nonterminal to alternatives. Each nonterminal derives some text, and none itself alone."""
    names = ["s", "t", "u"]
    tokens = [f"'{letter}'" for letter in LETTERS]
    rules = {}
    for position, name in enumerate(names):
        later = names[position + 1 :]
        rights = [chance.choices(tokens, k=chance.randint(0 if position else 1, 2)) + later[:1]]
        for _ in range(chance.randint(1, 3)):
            right = chance.choices(tokens + names * 2, k=chance.randint(1, 2))
            right.insert(chance.randint(0, len(right)), chance.choice(tokens))
            rights.append(right)
        rules[name] = list(dict.fromkeys(map(" ".join, rights)))
    return rules


def random_precedence(chance):
    kinds = ["%left", "%right", "%nonassoc", "%token"]
    return "".join(f"{chance.choice(kinds)} '{letter}'\n" for letter in chance.sample(LETTERS, 3))


def rules_text(rules):
    return "".join(f"{name} : {' | '.join(rights)} ;\n" for name, rights in rules.items())


def line_parser(declarations, rules):
    """A program that parses each line of its input by itself, and prints one line for each."""
    return f"""{PROLOGUE}{declarations}\n%%\n{rules}\n%%
static const char *at;
static char said[999];
int yylex(void) {{ return *at == '\\n' ? 0 : *at++ == '1' ? NUM : at[-1]; }}
void yyerror(const char *text) {{ snprintf(said, sizeof said, "%s", text); }}
int main(void)
{{
  char line[999];
  while ((at = fgets(line, sizeof line, stdin))) {{
    yyerror("fine");
    yyparse();
    puts(said);
  }}
  return 0;
}}
"""


def tokens_of(line):
    return [*("NUM" if letter == "1" else f"'{letter}'" for letter in line), "$end"]


@contextmanager
def surveyed(project, **options):
    """The analysis of parse.y and spec.err, with its programs still there to be run."""
    settings = Settings(
        grammar=project / "parse.y", spec=project / "spec.err", base=project.path, **options
    )
    with pipeline.surveyed(read_inputs(settings, Progress()), Progress()) as survey:
        assert not survey.analysis.exit_code, survey.analysis.diagnostics
        yield survey


def first_lines(survey, texts):
    """Of what the finished program prints."""
    analysis = survey.analysis
    runner, _ = analysis.build.finished(analysis.hook, analysis.instrumented.probe.runner)
    return [ran.ended.output.partition("\n")[0] for ran in runner.run_all(texts)]


def wrong_texts(folder, chance, count):
    """The corpus files, each time with one piece dropped, doubled, misspelt or replaced."""
    programs = [
        re.split(r'("[^"\n]*"|\w+|:=|\S)', path.read_text()) for path in sorted(folder.iterdir())
    ]
    for _ in range(count):
        pieces = list(chance.choice(programs))
        at = chance.randrange(1, len(pieces), 2)
        piece, other = pieces[at], pieces[chance.randrange(1, len(pieces), 2)]
        typo = misspell(piece, chance) if piece.isalpha() and piece[1:] else ""
        pieces[at] = chance.choice(["", "", typo, typo, f"{piece} {piece}", f" {other} ", "@", "é"])
        yield "".join(pieces[: chance.choice([None] * 9 + [at + 1])])


def with_repair(spec, form):
    """A sample's spec with no `%repair`, with the local form, or with the plain one."""
    if form == "repair" and "%repair" in spec:
        return spec
    text = re.sub(r"(?m)^%(repair|keep).*\n", "", spec)
    if "${fix}" in text and form == "without":
        text = text.partition("%%\n")[0] + "%%\n"
    lines = {"without": "", "local": "%repair local\n", "repair": "%repair\n"}[form]
    return lines + text if "%%\n" in text else f"{lines}%%\n{text}"
