"""Files are chosen alike for ELF and for Mach-O, whose objects clang makes on any system."""

from pathlib import Path

import pytest

from merrbuild.builds.ninja_file import Unit
from merrbuild.builds.symbol_tables import Linker, symbols_of
from merrbuild.diagnostics import InputError
from merrbuild.grammar.c_source import CSource

TARGETS = ["x86_64-linux-gnu", "arm64-apple-macos11", "i386-apple-macos10.13"]
TARGETS += ["x86_64-apple-macos11 -flto", "arm64-apple-macos11 -fvisibility=hidden"]
SHARED = """
inline int count(int x) { static int errors; return errors += x; }
template <class T> T same(T x) { return x; }
"""
PARSER = """
extern "C" {
__attribute__((weak)) void yyerror(const char *) {}
__attribute__((weak)) int optional();
int yylex(), depth;
}
int main() { yyerror(""); return count(same(yylex())) + optional(); }
"""
LEXER = 'extern "C" int yylex() { return count(same(0)); }'


@pytest.fixture(params=TARGETS)
def chosen(request, project, monkeypatch):
    monkeypatch.setenv("NM", "llvm-nm")  # As Xcode's nm is.

    def choose(**others):
        files = {f"{name}.cc": SHARED + text for name, text in {"parser": PARSER, **others}.items()}
        units = [Unit(CSource("", Path(name)), name, "cxx", name == "parser.cc") for name in files]
        project.write(files)
        for unit in units:
            project.sh(f"clang++ --target={request.param} -c {unit.source} -o {unit.object}")
        linker = Linker(symbols_of(units, project.path), lambda unit: (0,), Path("parse.y"))
        return {Path(unit.source).stem for unit in linker.choose(units[:1])}

    return choose


def test_weak_definitions_are_shared_and_give_way_and_others_clash(chosen):
    assert chosen(
        lexer=LEXER,
        errors='extern "C" void yyerror(const char *) {}',
        unneeded='extern "C" int optional() { return 0; }',
        another_programs=f'{LEXER}\nextern "C" {{ int depth; }}',
    ) == {"parser", "lexer", "errors"}


def test_a_name_that_two_files_define_is_given_as_the_source_has_it(chosen):
    with pytest.raises(InputError, match=": yylex is defined in each of one.cc, two.cc"):
        chosen(one=LEXER, two=LEXER)
