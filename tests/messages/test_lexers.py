"""On lexers that are not tidy, a message says only what the running program showed."""

import json

import pytest
from lexers import AUTO, SETTINGS, USUAL, VALUES, by_hand, with_flex
from support import YYERROR


def assert_says(project, sayings, generator="bison"):
    """The program's words, which `explain` must also arrive at."""
    project.build(f"--{generator}")
    assert {text: project.says(text) for text in sayings} == sayings
    text, saying = next(iter(sayings.items()))
    job = ["explain", f"--{generator}", "parse.y", "spec.err"]
    assert saying in project.merrbuild(*job, input=text + "\n").stdout


def test_a_token_with_several_spellings_is_shown_as_typed(project):
    patterns = '"!"|not return \'!\';\n"=="|"=" return \'=\';\n'
    with_flex(project, "%%\ntest : '!' test | NAME '=' NUM ;", patterns + USUAL)
    assert_says(
        project,
        {
            "not 1": "expected a name or '!' after 'not', found '1'",
            "a == b": "expected a number after '==', found 'b'",
        },
    )


def test_what_a_token_matches_decides_whether_it_is_quoted_and_what_it_is_called(project):
    rules = '%token STRING "string" WORD LEX_BUILTIN\n%%\n'
    rules += "s : '+' STRING '=' | '-' WORD '=' | LEX_BUILTIN '(' | '*' id ;\nid : STRING | NUM ;"
    patterns = '_trace|abs return LEX_BUILTIN;\n[a-z]+ return STRING;\n\\"[^"]*\\" return WORD;\n'
    with_flex(project, rules, patterns + USUAL)
    assert_says(
        project,
        {
            "+ lan home": "expected '=' after 'lan', found 'home'",
            "+ =": "expected a name after '+', found '='",
            '+ "secret"': "expected a name after '+', found a string",
            "abs =": "expected '(' after 'abs', found '='",
            "* =": "expected a name or a number after '*', found '='",
        },
    )


@pytest.mark.parametrize(
    "rule", ['[";"] return SEMI;', '";" return SEMI;\n[^a-z0-9 \\n] return SEMI;']
)
def test_a_separator_keeps_its_name_beside_a_slip_in_the_lexer(project, rule):
    with_flex(project, "%token SEMI\n%%\ns : | s NAME NUM SEMI ;", f"{rule}\n{USUAL}")
    assert_says(project, {"a 1\nb 2;": "expected ';' at the end of line 1, before 'b'"})


def test_a_skipped_character_is_no_spelling_of_what_follows_it(project):
    patterns = "[0-9]+ return NUM;\n[+\\n] return *yytext;\n. ;\n"
    with_flex(project, "%%\ns : | s sum '\\n' ;\nsum : NUM | sum '+' NUM ;", patterns)
    assert_says(project, {"1 +": "expected a number after '+', found a newline"})
    assert json.loads(project.read("parse.merr.lock"))["lexer"]["implied"] == {}


def test_a_word_is_learnt_in_its_place_and_one_that_fails_there_is_withdrawn(project):
    rules = "%token OF GONE \"<>\"\n%%\ns : '@' OF NUM | '#' GONE NUM | '#' NAME ;"
    patterns = "@ { BEGIN AT; return '@'; }\n<AT>of return OF;\n<NEVER>\"<>\" return GONE;\n"
    with_flex(project, rules, patterns + USUAL, options="\n%s AT NEVER")
    assert_says(
        project,
        {
            "@ 1": "expected 'of' after '@', found '1'",
            "# 1": "expected a name or something else after '#', found '1'",
        },
    )


def test_made_up_tokens_are_neither_offered_nor_said_to_have_been_typed(project, generator):
    lexer = r"""int yylex(void)
{
  static int owed;
  int c;
  if (owed) return owed = 0, '>';
  while ((c = getchar()) == ' ' || c == '\n') continue;
  return c == '>' ? (owed = 1, CUT) : c < 0 ? STOP : isdigit(c) ? NUM : c;
}
"""
    rules = "%token CUT STOP NUM\n%%\ns : rows STOP { YYACCEPT; } ;\n"
    rules += "rows : | rows row ';' | rows row CUT ;\nrow : NUM | NUM '+' NUM | '<' rows '>' ;"
    assert_says(
        by_hand(project, rules, lexer),
        {
            "1 ,": "expected ';' or '+' after a number, found the stray character ','",
            "< 1 + >": "expected a number after '+', found '>'",
            "< 1;": "the input ends, but the last open '<' has no '>'",
        },
        generator,
    )


def test_text_comes_from_the_value_and_is_quoted_where_it_cannot_be_a_string(project, generator):
    assert_says(
        by_hand(project, SETTINGS, VALUES.replace("QUOTES", "0")),
        {
            "title hello world": "expected a newline after 'hello', found 'world'",
            "width 1": "'width' needs a number next, found a newline",
        },
        generator,
    )


def test_words_that_cannot_be_told_from_strings_serve_only_a_misspelling_until_declared(project):
    advice = by_hand(project, SETTINGS, VALUES.replace("QUOTES", "1")).build().stderr
    assert "secret" not in project.says('title a "secret"')
    assert project.says("widht 3").endswith("found a word; did you mean 'width' for 'widht'?")
    line = advice.partition("with this line in the spec: ")[2].splitlines()[0]
    assert line == "%text yylval.s for STRING"
    project.write({"spec.err": f"{line}\n{AUTO}"})
    assert "would be better" not in project.build().stderr
    assert project.says("title a b").startswith("expected a newline after 'a', found 'b';")


def test_a_value_that_is_no_string_is_never_read(project):
    lexer = VALUES.replace("QUOTES", "0").replace("strdup(word)", "(void *) 1")
    by_hand(project, SETTINGS.replace("char *s", "struct node *s"), lexer).build()
    assert project.says("title a b") == "'title' needs a newline next, found a name"


@pytest.mark.parametrize(
    ("declared", "counter"), [("int row = 1;", "row"), ("struct at { int row; } *at;", "at->row")]
)
def test_a_line_counter_is_found_wherever_yyerror_is(project, declared, counter):
    start = "__attribute__((constructor)) static void start(void) { static struct at it = {1}; at = &it; }"
    shared = f"extern {declared.replace(' = 1', '')}\n"
    rules = (
        "%{\n"
        + declared
        + "\n"
        + start * ("at" in counter)
        + "\n%}\n%%\ns : | s NAME | s '{' s '}' ;"
    )
    with_flex(project, rules, f"\\n {counter}++;\n{USUAL}", options="", code="")
    project.edit("scan.l", "%}", shared + "%}")
    say = f'void yyerror(const char *s) {{ fprintf(stderr, "%s%.0d\\n", s, 0 * {counter}); printf("%d", {counter}); }}\n'
    project.write({"say.c": "#include <stdio.h>\n" + shared + say})
    if "->" in counter:
        assert f"in the spec: %line {counter}\n" in project.build().stderr
        project.edit("spec.err", "%%", f"%line {counter}\n%%")
    assert_says(project, {"a\n{ b": "the input ends, but the '{' on line 2 has no '}'"})


def test_lists_rank_by_need_and_never_pass_for_complete(project):
    words = ["amber", "blue", "cyan", "dark", "ebony", "fawn", "serve"]
    rules = f"%token {' '.join(words).upper()}\n%%\ns : NUM shades SERVE NAME ;\nshades : "
    rules += "".join(f" | shades {word.upper()}" for word in words[:-1]) + " ;"
    patterns = "".join(f"{word} return {word.upper()};\n" for word in words)
    with_flex(project, rules, patterns + USUAL)
    cut = "expected 'serve', '{}', '{}' or another keyword after '1', found '2'"
    assert_says(project, {"1 2": cut.format("amber", "blue")})
    project.write({"good.txt": "1 fawn fawn dark serve me\n"})
    project.write(
        {
            "merrbuild.toml": '[[parser]]\ngrammar = "parse.y"\nspec = "spec.err"\ncorpus = ["good.txt"]\n'
        }
    )
    project.merrbuild("--exe", "program")
    assert project.says("1 2") == cut.format("fawn", "dark")
    assert project.says("1 ser").endswith("did you mean 'serve' for 'ser'?")


def test_brackets_in_helper_rules_and_the_word_that_moves_them_on(project):
    rules = "%token WHEN THEN DONE\n%%\nlist : item | list item ;\n"
    rules += "item : NAME | NUM | '(' list ')' | start list THEN list finish ;\n"
    rules += "start : WHEN '!' ;\nfinish : DONE ;"
    with_flex(project, rules, "when return WHEN;\nthen return THEN;\ndone return DONE;\n" + USUAL)
    assert_says(
        project,
        {
            "when ! a then b": "the input ends, but the 'when' on line 1 has no 'done'",
            "when ! a done": "expected 'then' before 'done'; the 'when' on line 1 is still open",
        },
    )


def test_a_newline_that_is_also_made_up_at_the_end_is_not_the_end(project):
    patterns = "^\\n ;\n\\n return EOL;\n<<EOF>> { static int n; return n++ ? 0 : EOL; }\n"
    with_flex(project, "%token EOL\n%%\ns : | s EOL | s '.' NAME NUM EOL ;", patterns + USUAL)
    project.build()
    assert "expected a newline" in project.says(". a 1 2\n. b 3")
    assert "the input" not in project.says(". a\n. b 3")


def test_a_word_that_a_newline_cuts_off(project):
    rules = "%token ELSE\n%%\ns : | s '\\n' | s NUM '\\n' | s NUM ELSE NUM '\\n' ;"
    with_flex(project, rules, "else return ELSE;\n\\n return '\\n';\n" + USUAL)
    facts = "expected a number, a newline or the end of the input, found 'else'"
    assert_says(
        project, {"1\n\nelse 2": f"{facts}; does it belong on the line before?", "\nelse 2": facts}
    )


def test_a_sign_that_takes_in_newlines_has_the_line_on_which_it_stands(project):
    patterns = '"{"\\n* return \'{\';\n"|"\\n* return BAR;\n'
    with_flex(project, "%token BAR\n%%\ns : NUM | s BAR NUM | '{' s '}' ;", patterns + USUAL)
    assert_says(
        project,
        {
            "{\n\n1": "the input ends, but the '{' on line 1 has no '}'",
            "1 |\n|": "expected a number after '|' on line 1, found '|'",
        },
    )


def test_a_token_that_the_corpus_shows_to_be_made_up_is_not_said_to_be_there(project):
    patterns = "[a-z]+/\"$\" { unput('^'); return NAME; }\n"
    with_flex(project, "%%\ns : NAME '^' '$' NAME | '@' NAME NUM ;", patterns + USUAL)
    config = '[[parser]]\ngrammar = "parse.y"\nspec = "spec.err"\ncorpus = ["good", "gone"]\n'
    project.write({"good": "a$b\n", "merrbuild.toml": config}).merrbuild("--exe", "program")
    assert "'^'" not in project.says("@ a$b")


def test_a_mismatched_closer_names_the_opener(project):
    with_flex(project, "%%\ns : NUM | '(' s ')' | '[' s ']' ;", USUAL)
    assert_says(project, {"(\n1]": "unmatched ']'; expected ')'; the '(' on line 1 is still open"})


def test_a_keyword_is_called_reserved_only_where_no_other_edit_explains_it(project):
    rules = "%token CUP TO\n%%\ns : CUP NAME TO NAME ';' ;"
    with_flex(project, rules, "cup return CUP;\nto return TO;\n" + USUAL)
    assert_says(
        project,
        {
            "cup to me;": "expected a name after 'cup', found 'to'",
            "cup a to to me;": "expected a name after 'to', found 'to'",
            "cup a to cup;": "expected a name after 'to', but 'cup' is a reserved word",
        },
    )


def test_strings_and_comments_of_several_lines(project):
    rules = "%token STRING\n%%\ns : | s NAME '=' value ';' | s STRING ';' | s '{' s '}' ;\n"
    patterns = '\\"[^"]*\\" return STRING;\n"/*" BEGIN C;\n<C>"*/" BEGIN 0;\n<C>.|\\n ;\n'
    with_flex(project, rules + "value : NUM | STRING ;", patterns + USUAL, options="yylineno\n%x C")
    assert_says(
        project,
        {
            'a = "x;\nb = 1;\nc = "d";': "expected ';' before 'd'; "
            "is a closing quote missing on line 1?",
            'a = 1 "one\ntwo";': "expected ';' before a string",
            'a = "one\ntwo"\nb = 1;': "expected ';' at the end of line 2, before 'b'",
            "{\na = 1; /* note\n}": "the input ends; is the '}' for the '{' on line 1 missing, "
            "or is a comment or a string left open from line 2 on?",
        },
    )


@pytest.mark.parametrize(
    ("pattern", "shown"),
    [
        ("", ["a character that is not ASCII"] * 3),
        (
            "[\\xc2-\\xf4][\\x80-\\xbf]+ return 1000;\n",
            [f"the stray character '{each}'" for each in ("“", "<U+00A0>", "<U+FEFF>")],
        ),
    ],
)
def test_a_character_that_is_not_ascii_is_shown_or_named(project, pattern, shown):
    with_flex(project, "%%\ns : NAME NUM ;", pattern + USUAL)
    texts = (f"a {character}" for character in "“\u00a0\ufeff")
    start = "expected a number after 'a', found "
    assert_says(project, {text: start + words for text, words in zip(texts, shown, strict=True)})


def test_hide_and_end(project):
    rules = "%token OLD STOP\n%%\ns : '(' v ')' | STOP ;\nv : NUM | OLD { YYERROR; } ;"
    with_flex(project, rules, "old return OLD;\nstop return STOP;\n" + USUAL)
    assert "with this line in the spec: %hide OLD" in project.build().stderr
    project.write({"spec.err": "%hide OLD\n%end STOP\n" + AUTO})
    assert_says(
        project,
        {
            "( a": "expected a number after '(', found 'a'",
            "( 1 stop": "the input ends, but the '(' on line 1 has no ')'",
        },
    )


def test_a_line_of_another_file_is_not_named(project):
    marker = '^"# "[0-9]+" ".*\\n sscanf(yytext, "# %d %9s", &yylineno, file);\n'
    rules = "%code requires { extern char file[]; }\n%%\ns : | s NAME NUM ';' | s '{' s '}' ;"
    with_flex(project, rules, marker + USUAL, "%file file\n", code="char file[10];\n" + YYERROR)
    project.build()
    assert project.says("# 3 a.h\na 1\n# 90 b.c\nb 2;") == "expected ';' before 'b'"
    assert project.says("# 3 a.h\n{\n# 90 b.c\nb 2;").endswith("the last open '{' has no '}'")
    assert project.says("# 3 a.h\na 1\nb 2;") == "expected ';' at the end of line 3, before 'b'"


@pytest.mark.parametrize(
    ("line", "status", "cause"),
    [
        ("%hide NAM", 1, "did you mean NAME?"),
        ("%end s", 1, "s is a nonterminal"),
        ("%text yylval for", 2, "names no token"),
        ("%text a\n%text b", 2, "already given on line 1"),
        ("%column no_such_name", 3, "%column must be C"),
        ("%file yychar", 3, "%file must be C"),
    ],
)
def test_a_wrong_directive_is_named(project, line, status, cause):
    with_flex(project, "%%\ns : NAME NUM ;", USUAL, line + "\n")
    assert cause in project.build(status=status).stderr


def test_a_cut_list_keeps_what_moves_the_construct_on(project):
    rules = """%%\ntop : | top step ;\nstep : item ';' | item ',' | item ':' | item '&' ;
        item : '(' ')' | '!' NUM | '!' NUM '{' top '}' ;"""
    with_flex(project, rules, USUAL)
    assert_says(project, {"! 1 (": "expected ';', ',', '{' or something else after '1', found '('"})


def test_nothing_is_offered_that_fits_only_after_a_made_up_token(project):
    rules = "%%\ntop : | top '!' NUM ';' | top '{' top '}' | top ';' ;"
    made_up = "\"}\" { static int held; if ((held = !held)) yyless(0); return held ? ';' : '}'; }\n"
    with_flex(project, rules, made_up + USUAL)
    assert_says(
        project,
        {
            "! 1 }": "unmatched '}'; expected ';' or something else",
            "! 1; }": "unmatched '}'; expected '{', ';', '!' or the end of the input",
        },
    )


def test_a_token_of_a_few_signs_or_with_a_sigil(project):
    rules = "%token REDIR VARIABLE\n%%\ntop : NAME REDIR VARIABLE ;"
    lexer = r"""int yylex(void)
{
  int c;
  while ((c = getchar()) == ' ' || c == '\n') continue;
  if (c == '$' || isalpha(c)) {
    int next, count = 0;
    while (isalpha(next = getchar())) count++;
    ungetc(next, stdin);
    return c != '$' ? NAME : count ? VARIABLE : c;
  }
  return c == '<' || c == '>' ? REDIR : c < 0 ? 0 : c;
}
"""
    by_hand(project, "%token NAME\n" + rules, lexer)
    saying = "expected a variable such as '$x' after an operator such as '<' or '>', found a name"
    assert_says(project, {"a > b": saying})


def test_a_byte_that_ends_the_input_only_after_some_sign(project):
    lexer = r"""int yylex(void)
{
  static int last;
  int c;
  while ((c = getchar()) == ' ' || c == '\n') continue;
  return last = c < 0 ? 0 : last == '$' && c > 127 ? (signed char) c : c > 127 || isalpha(c) ? NAME : c;
}
"""
    by_hand(project, "%token NAME\n%%\ntop : | top NAME | top '$' NAME ;", lexer)
    assert_says(project, {"$ é": "expected a name after '$', found a character that is not ASCII"})


def test_the_shapes_of_a_basic(project):
    rules = """%token tPRINT tLABEL tSEP tSTRING
%%
top : | top tSEP | top tLABEL | top NAME '=' NUM tSEP | top tPRINT tSTRING tSEP ;"""
    patterns = r"""^[0-9]+ return tLABEL;
[0-9]+ return NUM;
\n\n |
\n |
: return tSEP;
\? |
PRINT return tPRINT;
[a-z]+ return NAME;
\"[^"\n]*\"? return tSTRING;
" " ;
. return isprint(*yytext) ? *yytext : ' ';
"""
    with_flex(project, rules, patterns, options="caseless")
    project.edit("scan.l", "%{", "%{\n#include <ctype.h>")
    assert_says(
        project,
        {
            'pritn "a"': "expected '=' after 'pritn', found a string; did you mean 'PRINT' for 'pritn'?",
            "a = 1 2": "expected a newline after '1', found '2'",
            "a = é": "expected a number after '=', found a character that is not ASCII",
        },
    )


def test_a_bracket_from_before_a_recovery_is_not_blamed(project):
    rules = "%%\ntop : | top item ;\nitem : NAME ';' | '{' top '}' | error ';' ;"
    with_flex(project, rules, USUAL).build()
    assert project.says("{ 1 }\na; b; c;").splitlines()[1:] == ["syntax error"]
    assert project.says("1;\n{ a; b;").endswith("the '{' on line 2 has no '}'")
    project.write({"spec.err": "{ ::: so: ${auto}\n:::? found YYEOF\n"}).build()
    assert project.says("{ 1 }\na; b; c;").splitlines()[1].startswith("so: expected '}'")


def test_no_list_is_given_where_any_of_many_endings_would_mend_it(project):
    ends = " | ".join(f"top item '{sign}'" for sign in ";,:&|!")
    with_flex(project, f"%%\ntop : | {ends} ;\nitem : NAME | '(' ')' ;", USUAL)
    assert_says(project, {"a (": "did not expect '(' after 'a'"})


def test_a_bracket_is_not_called_open_at_its_own_closer(project):
    rules = "%token WHEN\n%%\ntop : '{' NAME WHEN NUM '}' ;"
    with_flex(project, rules, "when return WHEN;\n" + USUAL)
    assert_says(project, {"{ a }": "expected 'when' before '}'"})
