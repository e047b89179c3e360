"""A grammar shaped like a large SQL dialect's, and any grammar rewritten for Menhir.

What makes such a grammar costly is that hundreds of keywords may also be names, and that names
and expressions occur in most statements.
"""

from __future__ import annotations

import random
import subprocess
from itertools import groupby
from pathlib import Path
from xml.etree import ElementTree

_KEYWORDS, _UNRESERVED, _STATEMENTS, _CLAUSES = 480, 400, 560, 150
_LEVELS = ["%left OR", "%left AND", "%right NOT", "%nonassoc '<' '>' '=' LE GE NE"]
_LEVELS += ["%left '+' '-'", "%left '*' '/' '%'", "%left '^'"]


def large_grammar() -> str:
    chance = random.Random(1)
    keywords = [f"K{number}" for number in range(_KEYWORDS)]
    free, reserved = keywords[:_UNRESERVED], keywords[_UNRESERVED:]
    operators = [word for level in _LEVELS for word in level.split()[1:] if word != "NOT"]
    rules = {
        "script": ["statement ';'", "script statement ';'"],
        "statement": [f"statement{number}" for number in range(_STATEMENTS)],
        "name": ["IDENT", "unreserved"],
        "unreserved": free,
        "names": ["name", "names ',' name"],
        "exprs": ["expr", "exprs ',' expr"],
        "expr": ["atom", "NOT expr", "'-' expr", *(f"expr {op} expr" for op in operators)],
        "atom": ["NUMBER", "STRING", "name", "name '(' exprs ')'", "'(' expr ')'"],
    }
    operands = ["name"] * 5 + ["NUMBER", "STRING"] * 4 + ["'(' names ')'", "expr", "'(' exprs ')'"]
    for number in range(_CLAUSES):
        plain = [f"{word} NUMBER" for word in chance.sample(reserved, 2)]
        rules[f"clause{number}"] = [f"{chance.choice(free)} {chance.choice(operands)}", *plain]
    for number, start in enumerate(chance.sample(range(_KEYWORDS**2), _STATEMENTS)):
        first, second = divmod(start, _KEYWORDS)
        parts = [keywords[first], keywords[second]]
        for _ in range(chance.randint(2, 4)):
            clause = f"clause{chance.randrange(_CLAUSES)}"
            parts += [chance.choice([*operands, clause, clause]), chance.choice(reserved)]
        rules[f"statement{number}"] = [" ".join(parts)]
    used = {word for rights in rules.values() for right in rights for word in right.split()}
    body = "".join(
        f"{left}: {' | '.join(rights)};\n"
        for left, rights in rules.items()
        if left in used | {"script"}
    )
    return (
        f"%token IDENT NUMBER STRING {' '.join(keywords)}\n" + "\n".join(_LEVELS) + f"\n%%\n{body}"
    )


def for_menhir(grammar: Path, scratch: Path) -> str:
    """The same rules and precedences, less the rules for error recovery."""
    xml = scratch / "grammar.xml"
    subprocess.run(
        ["bison", "-Wnone", f"--xml={xml}", "-o", scratch / "xml.c", grammar], check=True
    )
    tree = next(node for _, node in ElementTree.iterparse(xml) if node.tag == "grammar")
    terminals = [node for node in tree.iter("terminal") if node.get("name") != "error"]
    names = {node.get("name"): f"T{node.get('symbol-number')}" for node in terminals}
    lines = [f"%token {' '.join(names.values())}"]
    names |= {
        node.get("name"): f"n{node.get('symbol-number')}" for node in tree.iter("nonterminal")
    }
    ranked = sorted((n for n in terminals if n.get("prec")), key=lambda n: int(n.attrib["prec"]))
    for (_, side), level in groupby(ranked, lambda node: (node.get("prec"), node.get("assoc"))):
        kind = side if side in ("left", "right") else "nonassoc"
        lines.append(f"%{kind} {' '.join(names[node.get('name')] for node in level)}")
    rules: dict[str, list[str]] = {}
    for rule in tree.iter("rule"):
        right = [symbol.text for symbol in rule.iter("symbol")]
        if "error" not in right and rule.get("usefulness") != "useless-in-grammar":
            precedence = f"%prec {names[prec]}" if (prec := rule.get("percent_prec")) else ""
            symbols = " ".join(names[symbol] for symbol in right)
            rules.setdefault(names[rule.findtext("lhs")], []).append(
                f"| {symbols} {precedence} {{ () }}"
            )
    lines += [f"%start <unit> {names['$accept']}", "%%"]
    return "\n".join(lines + [f"{left}: {' '.join(rights)}" for left, rights in rules.items()])
