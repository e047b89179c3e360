"""Whatever the program does to the files that --run names, the user's own stay as they are."""

import pytest
from support import CHARACTER_LEXER, SUMS_SPEC, YYERROR, Project, grammar

# It insists on the file's first contents, if it has any, and then spoils it.
MAIN = r"""
int main(int n, char **words)
{
  char path[999], first[9] = "precious";
  const char *name = words[1] + strcspn(words[1], "/");
  FILE *file;
  sprintf(path, "%s%s", *name ? name : words[1], n > 2 ? words[2] : "");
  if (n < 3 && (file = fopen(path, "r")) && (!fgets(first, 9, file) || strcmp(first, "precious")))
    return 9;
  if (!(file = fopen(path, "w")))
    return 9;
  fputs("spoilt", file), fclose(file);
  return yyparse();
}
"""
WRAPPED = ["--build", "bison parse.y && gcc -o prog parse.tab.c"]


@pytest.fixture
def outer(tmp_path):
    source = grammar(code=f"#include <string.h>\n{CHARACTER_LEXER}{YYERROR}{MAIN}")
    names = ["above.txt", "project/out.txt", "project/logs/old", "project/in.o", "far/linked"]
    files = dict.fromkeys(names, "precious") | {"project/parse.y": source}
    outer = Project(tmp_path).write(files | {"project/spec.err": SUMS_SPEC})
    (outer / "project/link").symlink_to("../far")
    return outer


@pytest.mark.parametrize("build", [[], WRAPPED], ids=["stand-alone", "wrapped"])
@pytest.mark.parametrize(
    "words",
    [
        "out.txt",
        "in.o",
        "--log=logs/old",
        "logs/ ,new",
        "../above.txt",
        "link/linked",
        "ROOT/out.txt",
        "-oROOT/new.txt",
    ],
)
def test_each_run_gets_a_fresh_copy(outer, project, build, words):
    run = f"{'./prog' if build else '{exe}'} {words.replace('ROOT', str(project.path))}"
    before = outer.snapshot()
    for command in ("build", "check"):
        project.merrbuild(command, "parse.y", "spec.err", *build, "--run", run)
    assert {k: v for k, v in outer.snapshot().items() if ".merr." not in k} == before


def test_a_script_writes_beside_its_copy_and_finds_its_neighbours(sums):
    script = '#!/bin/sh\ncd "$(dirname "$0")" && cat data && echo ran > log && exec "$1"\n'
    sums.write({"tools/run": script, "tools/data": ""}).sh("chmod +x tools/run")
    sums.build("--run", "tools/run {exe}")
    assert not (sums / "tools/log").exists()


def test_two_suggestions_at_once_append_once(sums):
    job = "merrbuild suggest parse.y new.err --write"
    sums.sh(f"{job} & first=$!; {job} --work-dir other; wait $first")
    together = sums.read("new.err")
    sums.sh(f"rm new.err; {job}")
    assert together == sums.read("new.err")
