"""Each kind of guess: where it is made, where it is not, and that Python and C agree on it."""

import random

import pytest
from lexers import AUTO, SETTINGS, USUAL, VALUES, by_hand, with_flex
from models import MODES, first_lines, surveyed

KEYWORDS = "import var if else while print length send to tcp udp sport dport shared int rule"
SCRIPT = """%token IMPORT VAR IF ELSE WHILE PRINT LENGTH SEND TO TCP UDP SPORT DPORT SHARED INT RULE
%token AND SAME STRING
%left AND SAME
%left '+' '-' '*'
%%
top : imports statements ;
imports : | imports IMPORT NAME ';' | imports IMPORT '<' STRING ;
statements : | statements statement ;
block : '{' variables statements '}' ;
variables : | variables VAR NAME ';' ;
statement : place '=' expr ';' | PRINT list ';' | WHILE expr block | choice | SEND TO NAME ';' | SEND NAME ';'
  | TCP port ';' | UDP port ';' | RULE '{' fields '}' | LENGTH '(' expr ')' ';'
  | RULE '(' NAME ')' statement | RULE '(' NAME TO NAME ')' statement ;
choice : IF expr block | IF expr block ELSE block | IF expr block ELSE choice ;
port : SPORT NUM | DPORT NUM ;
fields : | fields type label | fields SHARED type label ;
type : INT | NAME ;
label : NAME | SHARED ;
list : expr | list ',' expr ;
place : NAME | '*' NAME | NAME '[' expr ']' ;
expr : NUM | place | NAME '(' list ')' | LENGTH '(' expr ')' | expr '+' expr | expr '-' expr
  | expr '*' expr | expr AND expr | expr SAME expr ;
"""
PATTERNS = "".join(f"{word} return {word.upper()};\n" for word in KEYWORDS.split())
PATTERNS += '"&&" return AND;\n[a-z]+ return NAME;\n[0-9]+ return NUM;\n[ \\n] ;\n'
PATTERNS += '"==" return SAME;\n\\"[^"]*\\" return STRING;\n'
PATTERNS += ". return (unsigned char) *yytext;\n"
GUESSED = {
    "if a { }\nelif b { }": "did you mean 'else if' for 'elif'?",
    "print a and b;": "did you mean '&&' for 'and'?",
    "tcp dports 1;": "did you mean 'dport' for 'dports'?",
    "tcp dportnumber 1;": "did you mean 'dport' for 'dportnumber'?",
    "while a + 1 = 2 { }": "did you mean '==' for '='?",
    "import < a": "does it need double quotes?",
    "import < 'a'": "does it need double quotes?",
    "print f(a,\n);": "is the ',' on line 1 extra?",
    "print a, ;": "is the ',' extra?",
    "length = 1;": "'length' is a reserved word: was it meant as a name?",
    "a = b\n*c = 1;": "is ';' missing at the end of line 1?",
    "a = 1;\nimport b;": "does 'import' belong before 'a' on line 1?",
    "while a { var b;\nb = 1;\nvar c; }": "does 'var' belong before 'b' on line 2?",
    "a = 1;" * 9 + "import b;": "does 'import' belong further up?",
    "rule { int shared a }": "does 'shared' belong before 'int'?",
    "dport 1;": "is 'tcp' or 'udp' missing before 'dport'?",
    "rule (a b)": "is 'to' missing before 'b'?",
    "rule { a }": "or is a word missing before 'a'?",
    "rule { a b c }": "or is there a word too many?",
}
UNGUESSED = [
    "print a\nand = 1;",  # The line before lacks its end.
    "print a,, b;",
    "print a + ;",
    "while * ;",
    "a = 1 + import",  # The statement is not complete.
    "while a { a = 1; import b; }",  # No import may stand in a block.
    "import [",
    "print length * 2;",  # Its parentheses are missing.
    "to = 1;",  # It may as well be meant as a name, which could follow 'send' too.
    "import <\na;",
    "print a & b;",
    "print 1 + match(a)\nprint 2;",
    "import < 1",
    "rule { shared int a\nshared 1 }",  # Swapped, 'shared' would be taken for a name.
]
# Like a shell: it is called for each line, and knows a keyword only where a command starts.
SHELL_RULES = """%union { char *s; }
%token IF THEN ELIF ELSE FI FOR DO DONE CASE ESAC BREAK
%token <s> WORD
%start line
%%
pipe : command | pipe '|' command ;
line : pipe '\\n' { YYACCEPT; } | '\\n' { YYACCEPT; } ;
list : gap command end gap | list command end gap ;
end : ';' | '&' | '\\n' ;
gap : | gap '\\n' ;
command : words | IF list THEN list rest FI | FOR words end gap DO list DONE | FOR WORD DO list DONE
  | '{' list '}'
  | CASE gap arms ESAC ;
rest : | ELSE list | ELIF list THEN list rest ;
arms : | arms arm gap ;
arm : WORD ')' list BREAK ;
words : WORD | words WORD ;
"""
SHELL_LEXER = r"""int line = 1;
int yylex(void)
{
  static const char *const texts[] = {"if", "then", "elif", "else", "fi", "for", "do", "done",
                                      "case", "esac", "{", "}"};
  static const int codes[] = {IF, THEN, ELIF, ELSE, FI, FOR, DO, DONE, CASE, ESAC, '{', '}'};
  static int last;
  char word[99];
  int c, n = 0;
  line += last == '\n';
  while ((c = getchar()) == ' ') continue;
  if (c == ';' && (c = getchar()) != ';') return ungetc(c, stdin), last = ';';
  if (c < 0 || strchr(";&|)\n", c)) return last = c < 0 ? 0 : c == ';' ? BREAK : c;
  for (; c > 0 && !strchr(" ;&|)\n", c) && n < 98; c = getchar()) word[n++] = c;
  ungetc(c, stdin);
  word[n] = 0;
  for (n = 0; n < 12 && last != WORD; n++)
    if (!strcmp(word, texts[n])) return last = codes[n];
  yylval.s = strdup(word);
  return last = WORD;
}
"""
SHELL_GUESSED = {
    "if a then\nb\nfi": "'then' on line 1 was read as a plain word: is ';' missing before it?",
    "for i do\nb\ndone": "'do' on line 1 was read as a plain word: is ';' missing before it?",
    "{ a }\nb": "the '{' on line 1 is still open; '}' on line 1 was read as a plain word: "
    "is ';' missing before it?",
    "if a; then b\nelse if c; then d\nfi": "did you mean 'elif' for 'else if' on line 2?",
    "case a) b\nc) d;; esac": "is ';;' missing at the end of line 1?",
    "a\n| b": "does it belong on the line before?",
    "a b)": "is the ')' extra?",
    "{ a &; }": "after '&', found ';'; is one of the two extra?",
}


def sayings(project, texts, mode="LALR"):
    """What the program says of each wrong text. A preview must say the same."""
    with surveyed(project, **MODES[mode]) as survey:
        tried = zip(texts, survey.previews([text + "\n" for text in texts]), strict=True)
        wrong = {text: preview.text for text, preview in tried if preview}
        said = dict(zip(wrong, first_lines(survey, [t + "\n" for t in wrong]), strict=True))
        assert said == wrong
    return said


def shuffled(texts, count):
    """The texts, each time with two pieces changed for pieces of the others."""
    chance = random.Random(0)
    split = [text.replace("\n", " \n ").replace(";", " ;").split(" ") for text in texts]
    for _ in range(count):
        pieces = list(chance.choice(split))
        for _ in range(2):
            pieces[chance.randrange(len(pieces))] = chance.choice(chance.choice(split))
        yield " ".join(pieces)


@pytest.mark.parametrize("mode", ["LALR", "byacc"])
def test_guesses_in_a_free_form_language(project, mode):
    with_flex(project, SCRIPT, PATTERNS)
    said = sayings(project, [*GUESSED, *UNGUESSED, *shuffled(GUESSED, 500)], mode)
    assert {text: said[text].partition("; ")[2] for text in GUESSED} == GUESSED
    assert [said[text] for text in UNGUESSED if "?" in said[text]] == []


@pytest.fixture
def shell(project):
    header = "%line line\n%text yylval.s for WORD\n"
    by_hand(project, "%{\nextern int line;\n%}\n" + SHELL_RULES, SHELL_LEXER, header)
    each_line = "while (ungetc(getchar(), stdin) > 0) if (yyparse()) return 1; return 0;"
    project.edit("parse.y", "return yyparse();", each_line)
    return project


def test_guesses_where_keywords_depend_on_their_place(shell):
    open_if = ["if a; then echo done", "if a; then\necho fi", "if a; then echo end"]
    others = ["for i )", "fro i do a; done", "case a) b; c) d;; esac", "case a) b; ;;"]
    said = sayings(shell, [*SHELL_GUESSED, *open_if, *others, *shuffled(SHELL_GUESSED, 300)])
    for text, guess in SHELL_GUESSED.items():
        assert said[text].endswith(guess)
    assert "'do'" not in said["for i )"]
    assert "extra" not in said["case a) b; c) d;; esac"]
    assert said["case a) b; ;;"] == "the input ends, but the 'case' on line 1 has no 'esac'"
    assert "plain word" not in said["fro i do a; done"]
    assert {said[text] for text in open_if} == {
        "the input ends, but the 'if' on line 1 has no 'fi'"
    }


def test_a_keyword_that_is_not_offered_still_meets_a_condition(shell):
    shell.write({"spec.err": "for i ) ::: a loop needs a body\n:::? wants DO\n"}).build()
    assert shell.says("for j )") == "a loop needs a body"


def test_a_string_that_starts_with_a_keyword_is_not_shown(project):
    by_hand(project, SETTINGS, VALUES.replace("QUOTES", "1"))
    said = sayings(project, ['"title123secret"', '"title is secret"'])
    assert [text for text in said.values() if "secret" in text or "?" in text] == []


def test_a_bare_value_with_a_blank_or_a_sign_in_it(project):
    by_hand(project, SETTINGS, VALUES.replace("QUOTES", "1"))
    said = sayings(project, ["title my page", "title a-b", "title = a", "title a;", "width 1 a"])
    asked = [text for text in said if said[text].endswith("put the whole value in quotes")]
    assert asked == ["title my page", "title a-b"]


def test_a_value_whose_quotes_are_lost_is_not_just_called_wrong(project):
    lexer = VALUES.replace("QUOTES", "1").replace(
        "if (isdigit(*word))", "if (isdigit(*word) && c != '\"')"
    )
    by_hand(project, SETTINGS, lexer, "%text yylval.s for STRING\n")
    assert sayings(project, ['width "1"']) == {
        'width "1"': "expected a number after 'width', found '1'; if it is in quotes, take them off"
    }


def test_a_doubled_sign_that_the_language_spells_otherwise(project):
    rules = "%token AND\n%left AND '&' '='\n%%\ne : NAME | e AND e | e '&' e | e '=' e ;"
    said = sayings(with_flex(project, rules, "and return AND;\n" + USUAL), ["a && b"])
    assert said["a && b"].endswith("; did you mean 'and'?")


def test_a_similar_keyword(project):
    rules = "%token PORT SPORT DPORT\n%%\ntop : '=' SPORT | '=' DPORT | PORT ;"
    patterns = (
        "port return PORT;\nsport return SPORT;\ndport return DPORT;\n[ \\n] ;\n. return *yytext;\n"
    )
    said = sayings(with_flex(project, rules, patterns), ["= port"])
    assert said["= port"].endswith("; did you mean 'sport' or 'dport' for 'port'?")


def test_a_written_rule_can_use_a_guess(project):
    rule = "print a, ; ::: remove the ${guess.token} on line ${guess.line}\n:::? guess extra\n"
    with_flex(project, SCRIPT, PATTERNS).write({"spec.err": rule}).build()
    assert project.says("a = f(\nb, );") == "remove the ',' on line 2"
    assert project.says("a = ;") == "syntax error"
    project.write({"spec.err": AUTO + rule.replace("guess extra", "guess late")})
    assert "guess extra" in project.merrbuild("parse.y", "spec.err", status=1).stderr
    project.write({"spec.err": AUTO + rule.replace("guess extra", "guess spare")})
    assert "one of: plain-word, " in project.merrbuild("parse.y", "spec.err", status=2).stderr
