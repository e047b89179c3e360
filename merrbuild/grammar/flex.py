"""Reading a flex file: its options, its C, and a sample of text for each token that it returns."""

import re
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path

from merrbuild.grammar.c_source import CSource
from merrbuild.system.files import read_text

_CLASS = r"\[\^?\]?(?:\[:\w+:\]|\\.|[^\]\\\n])*\]"
_QUOTED = r'"(?:\\.|[^"\\\n])*"'
_RULE = re.compile(rf"(?:<[\w,*]+>)?((?:{_QUOTED}|{_CLASS}|\\.|[^\s\"\[\\])+)(.*)")
_ATOM = re.compile(rf"{_QUOTED}|{_CLASS}|\\x[0-9a-fA-F]{{2}}|\\.|\{{[\w,-]+\}}|\(\?[\w-]*:|.")
_FILE_OPTION = re.compile(r'\b(outfile|header-file|header)\s*=\s*"([^"\n]*)"')
_QUOTED_KIND = re.compile(r"(?i)(str(ing)?|char(acter)?|comment|text|lit(eral)?|const(ant)?)$")
_ESCAPES = {"n": "\n", "t": "\t", "r": "\r", "f": "\f", "v": "\v"}
_POSIX_CLASSES = {"alpha": "a-zA-Z", "alnum": "a-zA-Z0-9", "digit": "0-9", "xdigit": "0-9a-f"}
_POSIX_CLASSES |= {"upper": "A-Z", "lower": "a-z", "space": r"\s", "blank": r" \t", "print": " -~"}
END_RULE = "<<EOF>>"
_FAVOURITES = "xX1aA" + "".join(map(chr, range(33, 127))) + " \n"


class FlexFile:
    def __init__(self, path: Path, prefix: str = "yy") -> None:
        """`prefix` holds unless the file has its own, as it would with flex -P."""
        self._prefix = prefix
        self.path = path
        self.text = read_text(path, "lexer")
        sections = re.split(r"^%%.*\n?", self.text, maxsplit=2, flags=re.MULTILINE)
        self._definitions, self._rules, self._epilogue = (*sections, "", "")[:3]
        self._options = " ".join(re.findall(r"^%option\b(.*)", self._definitions, re.MULTILINE))

    def has_option(self, name: str) -> bool:
        return name in self._options.split()

    @property
    def prefix(self) -> str:
        found = re.search(r'\bprefix\s*=\s*"(\w+)"', self._options)
        if found:
            return found[1]
        return "yy" if f"{self._prefix}lex" in self.text else self._prefix

    @property
    def has_globals(self) -> bool:
        """`char *yytext` and `yyin`."""
        unusual = any(map(self.has_option, ("reentrant", "c++", "array")))
        return not unusual and not re.search(r"^%array", self._definitions, re.MULTILINE)

    @property
    def header(self) -> str | None:
        names = (
            name for option, name in _FILE_OPTION.findall(self._options) if option != "outfile"
        )
        return next(names, None)

    @property
    def without_file_names(self) -> str:
        """Such names would override the command line's, and could lead into the user's tree."""
        return re.sub(
            r"^%option.*", lambda line: _FILE_OPTION.sub("", line[0]), self.text, flags=re.M
        )

    @cached_property
    def source(self) -> CSource:
        """Its C. The actions are made the body of one function, as flex makes them."""
        block = r"^%\{(.*?)%\}|^%top\s*\{(.*?)^\}|^([ \t]+#[^\n]*)"
        blocks = ["".join(found) for found in re.findall(block, self._definitions, re.M | re.S)]
        words = " ".join(re.findall(r"\w+", self._rules))
        return CSource(
            "\n".join([*blocks, f"int {self.prefix}lex() {{ {words} }}", self._epilogue]), self.path
        )

    def samples(self, tokens: set[str]) -> Iterator[tuple[str, str, bool]]:
        """A token, a text that one of its rules matches, and whether it matches no other."""
        for action, patterns in self._sampled:
            for token in tokens_in(action, tokens):
                yield from ((token, text, sure) for text, sure in patterns)

    @cached_property
    def words(self) -> list[str]:
        """Each plain alternative of each pattern."""
        parts = (
            part
            for pattern, _ in self._rule_list()
            for part in re.findall(rf"(?:{_QUOTED}|[^|()])+", pattern)
        )
        return [part.strip('"') for part in parts if re.fullmatch(r'\w+|"[^"\\ ]+"', part)]

    @cached_property
    def _sampled(self) -> list[tuple[str, list[tuple[str, bool]]]]:
        """Each action, with a text for each of the patterns that share it."""
        macros = dict(re.findall(r"^([A-Za-z_][\w-]*)[ \t]+(\S.*?)\s*$", self._definitions, re.M))
        found: list[tuple[str, list[tuple[str, bool]]]] = []
        waiting = []
        for pattern, action in self._rule_list():
            sampler = _Sampler(macros)
            text = sampler.sample(pattern)
            if not sampler.fixed and not re.search(r"\w", text):
                text = _Sampler(macros, stars=1).sample(pattern)  # Not "", but "x".
            if text:
                waiting.append((text, sampler.fixed))
            if action.strip() != "|":
                found.append((action, waiting))
                waiting = []
        return found

    @cached_property
    def prelude(self) -> str:
        """The code ahead of the first rule, which runs at each call of the lexer."""
        found = re.match(r"(?:\s*\n|[ \t].*\n|(?s:%\{.*?%\}|/\*.*?\*/).*\n)*", self._rules)
        return found[0] if found else ""

    def _rule_list(self) -> list[tuple[str, str]]:
        return [rule for rule in self.rules if END_RULE not in rule[0]]

    @cached_property
    def rules(self) -> list[tuple[str, str]]:
        """Each pattern, with its action."""
        rules: list[tuple[str, str]] = []
        depth = 0
        for line in self._rules.splitlines():
            start = line.strip()
            if not depth and re.fullmatch(r"<[\w,*]+>\s*\{|\}|%\{|%\}|/\*.*|", start):
                continue
            if depth and rules:
                rules[-1] = rules[-1][0], f"{rules[-1][1]}\n{line}"
            elif found := _RULE.match(start):
                rules.append((found[1], line := found[2]))
            code = CSource(line, self.path).code
            depth = max(0, depth + code.count("{") - code.count("}"))
        return rules


def tokens_in(action: str, tokens: set[str]) -> list[str]:
    found = []
    for word in re.findall(r"\w+", re.sub(_QUOTED, "", action)):
        # TOK_NUM under api.token.prefix, or make_NUM for a token constructor.
        endings = [word, *(word[mark.end() :] for mark in re.finditer("_", word))]
        found += [ending for ending in endings if ending in tokens][:1]
    return list(dict.fromkeys(found))


class _Sampler:
    """Finds the shortest match of a pattern's first alternative."""

    def __init__(self, macros: dict[str, str], stars: int = 0) -> None:
        self.repeats = {"*": stars, "?": 0, "+": 1}
        self.macros = dict(macros)
        self.fixed = True

    def sample(self, pattern: str) -> str:
        return self._sequence(iter(_ATOM.findall(pattern.removeprefix("^"))))

    def _sequence(self, atoms: Iterator[str]) -> str:
        parts: list[str] = []
        chosen: str | None = None
        for atom in atoms:
            if atom == ")":
                break
            if atom in "|/":
                self.fixed &= atom == "/"
                chosen = "".join(parts) if chosen is None else chosen
            elif parts and (count := re.fullmatch(r"[*?+]|\{(\d+)[\d,]*\}", atom)):
                self.fixed = False
                parts[-1] *= min(int(count[1] or self.repeats[atom]), 100)
            else:
                parts.append(self._atom(atom, atoms))
        return "".join(parts) if chosen is None else chosen

    def _atom(self, atom: str, atoms: Iterator[str]) -> str:
        if atom[0] == "(":
            return self._sequence(atoms)
        if atom[0] == '"' and atom[1:]:
            return re.sub(r"\\(x\w\w|.)", lambda found: _unescaped(found[0]), atom[1:-1])
        if atom[0] == "{" and atom[1:]:
            # A macro is taken out while it is expanded, so one that uses itself ends.
            name = atom[1:-1]
            body = self.macros.pop(name, "")
            text = self.sample(body)
            self.macros[name] = body
            return text
        if atom == "." or (atom[0] == "[" and atom[1:]):
            # [Ii][Ff] is how a keyword is made blind to case.
            self.fixed &= len(atom) == 4 and atom[1].lower() == atom[2].lower()
            return "x" if atom == "." else _member(atom)
        return "" if atom == "$" else _unescaped(atom)


def _unescaped(atom: str) -> str:
    if re.fullmatch(r"\\x[0-9a-fA-F]{2}", atom):
        return chr(int(atom[2:], 16))
    return _ESCAPES.get(atom[1], atom[1:]) if atom[0] == "\\" and atom[1:] else atom


def _member(characters: str) -> str:
    inside = re.sub(
        r"\[:(\w+):\]", lambda found: _POSIX_CLASSES.get(found[1], "!"), characters[1:-1]
    )
    negated = inside.startswith("^")
    atoms = [
        _unescaped(atom)
        for atom in re.findall(r"\\x\w\w|\\.|.", inside[negated:].replace(r"\s", " "))
    ]
    members = set(atoms[:1] + atoms[-1:]) | (set(atoms) - {"-"})
    for low, dash, high in zip(atoms, atoms[1:], atoms[2:], strict=False):
        if dash == "-" and len(low + high) == 2:
            members.update(map(chr, range(ord(low), ord(high) + 1)))
    choices = [letter for letter in _FAVOURITES if (letter in members) != negated]
    first = "".join(choices[:1])
    return first.lower() if not negated and first.lower() in members else first


def keywords_of(lexers: list[FlexFile], tokens: set[str]) -> dict[str, str]:
    """The tokens that have one text, or whose name says which of a few is the usual one."""
    texts: dict[str, list[str]] = {}
    varying = set()
    for token, text, fixed in (sample for lexer in lexers for sample in lexer.samples(tokens)):
        texts.setdefault(token, []).append(text)
        varying.update([] if fixed else [token])
    keywords = {}
    for token, found in texts.items():
        usual = found if len(set(found)) == 1 else [t for t in found if t.lower() == token.lower()]
        # The rule that returns a string often matches only its closing quote.
        ends_one = _QUOTED_KIND.search(token) and not re.search(r"\w", "".join(usual))
        if usual and token not in varying and not ends_one:
            keywords[token] = usual[0]
    return keywords
