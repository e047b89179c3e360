"""Automata from the real generators, and seeded random grammars."""

from support import PROLOGUE

from merrbuild.generators import GENERATORS
from merrbuild.generators.products import generate
from merrbuild.grammar.scanner import scan
from merrbuild.progress import Progress

LETTERS = "abc"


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
static const char *at, *said;
int yylex(void) {{ return *at == '\\n' ? 0 : *at++ == '1' ? NUM : at[-1]; }}
void yyerror(const char *text) {{ said = text; }}
int main(void)
{{
  char line[999];
  while ((at = fgets(line, sizeof line, stdin))) {{
    said = "fine";
    yyparse();
    puts(said);
  }}
  return 0;
}}
"""


def tokens_of(line):
    return [*("NUM" if letter == "1" else f"'{letter}'" for letter in line), "$end"]
