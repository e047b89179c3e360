"""From a clean project with three grammars to its first table."""

from __future__ import annotations

import shutil
from pathlib import Path

from benchmarks.timing import Job, medians, show

_PROGRAMS = ("one", "two", "three")
_MODULES, _FUNCTIONS = 30, 60
_TIMES, _MORE_SECONDS = 1.3, 20
_MAKEFILE = """\
CFLAGS = -O2
BISON = bison
all: {programs}
{programs}: %: %.tab.o %.lex.o {objects}
\t$(CC) -o $@ $^
%.tab.c: %.y
\t$(BISON) -d -o $@ $<
%.lex.c: %.l %.tab.c
\tflex -o $@ $<
.SECONDARY:
.SUFFIXES:
.SUFFIXES: .c .o
"""
_FUNCTION = """\
long work_{module}_{number}(long *cells, int count)
{{
  long sum = {number};
  for (int i = 1; i < count; i++)
    for (int j = 0; j < i; j++)
      sum += cells[i] % (j + {module} + 1) ? cells[j] * sum : cells[i - j]-- / i;
  return sum;
}}
"""


def _write_project(folder: Path, sample: Path) -> None:
    folder.mkdir(parents=True)
    for name in _PROGRAMS:
        shutil.copy(sample / "parse.y", folder / f"{name}.y")
        lexer = (sample / "scan.l").read_text().replace("parse.tab.h", f"{name}.tab.h")
        (folder / f"{name}.l").write_text(lexer)
    for module in range(_MODULES):
        functions = (_FUNCTION.format(module=module, number=n) for n in range(_FUNCTIONS))
        (folder / f"module{module}.c").write_text("".join(functions))
    objects = " ".join(f"module{module}.o" for module in range(_MODULES))
    (folder / "Makefile").write_text(
        _MAKEFILE.format(programs=" ".join(_PROGRAMS), objects=objects)
    )


def first_steps(scratch: Path, sample: Path) -> None:
    _write_project(scratch / "clean", sample)
    afresh = "rm -rf project && cp -R clean project"
    ours, build = medians(
        3,
        Job("cd project && merrbuild init && merrbuild", scratch, afresh),
        Job("cd project && make", scratch, afresh),
    )
    limit = round(_TIMES + _MORE_SECONDS / build.seconds, 2)
    show("init and first run, 3 grammars / make", ours, build, limit)
