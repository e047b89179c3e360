"""A folder in which tests act as a user would: write files, run commands, read the results."""

import os
import shutil
import subprocess
import sysconfig
from pathlib import Path

import warm

CHECKOUT = Path(__file__).parent.parent
SAMPLES = CHECKOUT / "samples"
BISON_EXAMPLES = Path("/usr/share/doc/bison/examples")
GENERATORS = ["bison", "byacc"]
STRICT = ["-Wall", "-Wextra", "-Werror", "-pedantic"]

_OUTER = ("MAKEFLAGS", "MAKELEVEL", "MFLAGS", "CC", "CXX", "CFLAGS", "BISON", "BYACC", "YACC")
ENVIRONMENT = {name: value for name, value in os.environ.items() if name not in _OUTER}
ENVIRONMENT["PATH"] = sysconfig.get_path("scripts") + os.pathsep + os.environ["PATH"]
ENVIRONMENT["VALGRIND"] = ""  # It is slow, so only the tests that need it turn it on.

# Letters are tokens of their own, digits are numbers, and blanks are skipped.
CHARACTER_LEXER = r"""
int yylex(void)
{
  int c;
  while ((c = getchar()) == ' ' || c == '\n')
    continue;
  return c < 0 ? 0 : c >= '0' && c <= '9' ? NUM : c;
}
"""
YYERROR = 'void yyerror(const char *text) { fprintf(stderr, "%s\\n", text); }\n'
MAIN = "int main(void) { return yyparse(); }\n"
PROLOGUE = "%{\n#include <stdio.h>\nint yylex(void);\nvoid yyerror(const char *);\n%}\n%token NUM\n"

SUMS = """
program : | program statement ;
statement : 'p' sum ';' | 'v' NUM '=' sum ';' ;
sum : term | sum '+' term ;
term : NUM | '(' sum ')' ;
"""
SUMS_SPEC = """\
p ;      ::: nothing to print
p (1;    ::: missing parenthesis
p 1 + ;  ::: missing operand
v 1 2;   ::: missing equals sign
"""


def grammar(rules=SUMS, declarations="", code=CHARACTER_LEXER + YYERROR + MAIN):
    return f"{PROLOGUE}{declarations}\n%%\n{rules}\n%%\n{code}"


class Project:
    def __init__(self, path):
        self.path = path
        path.mkdir(parents=True, exist_ok=True)

    def __truediv__(self, name):
        return self.path / name

    def write(self, files):
        for name, contents in files.items():
            (self / name).parent.mkdir(parents=True, exist_ok=True)
            (self / name).write_bytes(
                contents if isinstance(contents, bytes) else contents.encode()
            )
        return self

    def read(self, name):
        return (self / name).read_text(encoding="utf-8", errors="replace")

    def edit(self, name, old, new):
        text = self.read(name)
        assert old in text
        self.write({name: text.replace(old, new)})

    def copy(self, folder):
        leftovers = shutil.ignore_patterns(".merrbuild", "*.merr.*")
        shutil.copytree(folder, self.path, dirs_exist_ok=True, ignore=leftovers)
        return self

    def run(self, *command, input="", status=0, env=None, timeout=240):
        """`status` is the exit code to insist on, or None for any."""
        start = warm.run if warm.serves(command[0], env or {}) else subprocess.run
        done = start(
            [str(word) for word in command],
            cwd=self.path,
            input=input,
            capture_output=True,
            encoding="utf-8",
            errors="replace",
            env=ENVIRONMENT | (env or {}),
            timeout=timeout,
        )
        assert "Traceback" not in done.stderr, done.stderr
        assert status in (None, done.returncode), f"{done.returncode}\n{done.stdout}{done.stderr}"
        return done

    def sh(self, line, **options):
        return self.run("sh", "-ec", line, **options)

    def merrbuild(self, *arguments, **options):
        return self.run("merrbuild", *arguments, **options)

    def build(self, *arguments, **options):
        """The main job on parse.y and spec.err, with the finished program in ./program."""
        return self.merrbuild("parse.y", "spec.err", "--exe", "program", *arguments, **options)

    def says(self, text, program="./program", *arguments):
        return self.run(program, *arguments, input=text + "\n", status=None).stderr.strip()

    def snapshot(self):
        """Every file of the user's, with its bytes."""
        return {
            str(path.relative_to(self.path)): path.read_bytes()
            for path in self.path.rglob("*")
            if path.is_file() and ".merrbuild" not in path.parts
        }
