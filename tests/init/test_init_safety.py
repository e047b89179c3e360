"""`init` works on guesses, and no guess may cost the user anything."""

import pytest
from support import CHARACTER_LEXER, SUMS_SPEC, YYERROR, Project, grammar

from merrbuild.init.input_trials import read_usage

MAKEFILE = "sums: parse.y\n\tbison parse.y && cc -o sums parse.tab.c\n"
SERVICE = r"""
#include <unistd.h>
int main(int n, char **words)
{
  int option, check = 0;
  char *file = 0;
  while ((option = getopt(n, words, "dnF:")) != -1)
    if (option == 'F') file = optarg; else check |= option == 'n';
  if (file && freopen(file, "r", stdin))
    return %s;
  fputs("usage: sums [-dn] -F file\n", stderr);
  return 2;
}
"""


def test_a_default_target_that_installs_changes_nothing_outside(project, tmp_path):
    outside = Project(tmp_path / "outside").write({"sums": "mine", "log": "mine"})
    install = f"all: sums\n\tcp sums {outside.path}\n\trm -f {outside.path}/log\n"
    project.write({"parse.y": grammar(), "Makefile": install + MAKEFILE})
    assert "passed over" in project.merrbuild("init").stderr
    assert {'build = "make"', "confine = true"} <= {*project.read("merrbuild.toml").splitlines()}
    project.merrbuild()
    assert outside.snapshot() == {"sums": b"mine", "log": b"mine"}


@pytest.mark.parametrize(
    ("body", "run"), [("yyparse()", "./sums -n -F {}"), ("check ? 0 : yyparse()", "./sums -F {}")]
)
def test_a_check_only_flag_is_kept_if_the_parser_is_reached(project, body, run):
    code = CHARACTER_LEXER + YYERROR + SERVICE % body
    project.write({"parse.y": grammar(code=code), "Makefile": MAKEFILE}).merrbuild("init")
    assert f'run = "{run}"' in project.read("merrbuild.toml")


@pytest.mark.parametrize(
    ("text", "checks", "inputs"),
    [
        ("usage: d [-dnv] [-D macro=value] [-f file]\n\t[-s socket]", ["-n"], ["-f {}"]),
        ("usage: d [-46DdnVv] [-o outfile] [-P pidfile]", ["-n"], []),
        ("usage: d [-t] [-c conf]\n  -t   : test configuration and exit", ["-t"], ["-c {}"]),
        ("  -C, --check\n      look for mistakes\n  --config=FILE", ["-C"], ["--config={}"]),
        ("usage: d [--dry-run] FILE", ["--dry-run"], []),
        ("usage: d [-k] file (-k: syntax only)", ["-k"], []),
        ("usage: d [-nt]\n  -n  number the lines\n  -t  check syntax only", ["-t"], []),
        ("usage: d [-n]\n  -n, --numeric", [], []),
        ("usage: d [-n]\n  -n  do not run as a daemon", [], []),
        ("usage: d [-n count] [-name]", [], []),
        ("  -x  skip the syntax check\n  --check  check for updates\n  -b  check bounds", [], []),
    ],
)
def test_what_a_usage_text_offers(text, checks, inputs):
    assert read_usage(text) == (checks, inputs)


@pytest.fixture
def home(project):
    files = {"code/lang/src/parse.y": grammar(), "code/lang/Makefile": "", "diary.txt": "mine"}
    return project.write(files)


@pytest.mark.parametrize("root", [".", ".."])
def test_init_in_a_home_folder_names_the_project_and_copies_nothing(home, root):
    env = {"HOME": str(home.path)}
    said = home.merrbuild("init", "--root", root, env=env, status=2).stderr
    assert f"cd {home.path}/code/lang && merrbuild init src/parse.y" in said
    assert not (home / ".merrbuild").exists()


def test_only_an_unconfined_job_copies_a_home_folder_and_it_warns(home):
    env, job = {"HOME": str(home.path)}, ["code/lang/src/parse.y", "spec.err"]
    wrapped = ["--build", "bison code/lang/src/parse.y && cc parse.tab.c", "--run", "./a.out"]
    home.write({"spec.err": SUMS_SPEC})
    assert "home folder" in home.merrbuild(*job, *wrapped, "--confine", env=env, status=2).stderr
    home.merrbuild(*job, "--run", "{exe} spec.err", "--confine", env=env)
    assert not [*(home / ".merrbuild").rglob("diary.txt")]
    assert f"warning: {home.path} holds" in home.merrbuild(*job, *wrapped, env=env).stderr


@pytest.mark.parametrize("size", ["12k", "100k"])
def test_a_full_disk_leaves_no_spec_and_no_configuration(project, size):
    project.write({"parse.y": grammar(), "Makefile": MAKEFILE})
    script = f"""mkdir disk && mount -t tmpfs -o size={size} tmpfs disk
        cp parse.y Makefile disk && cd disk && merrbuild init
        echo $? $(LC_ALL=C ls -A -I .merrbuild)"""
    done = project.run("unshare", "--map-root-user", "--mount", "sh", "-c", script)
    assert "No space left on device" in done.stderr
    assert done.stdout == "3 Makefile parse.y\n"


def test_the_configuration_is_not_written_without_its_spec(project):
    before = project.write({"parse.y": grammar(), "file": ""}).snapshot()
    assert "cannot write" in project.merrbuild("init", "parse.y", "file/spec.err", status=3).stderr
    assert project.snapshot() == before


def test_a_spec_without_the_automatic_diagnosis_is_named_as_the_cause(project):
    shown = project.write({"parse.y": grammar(), "spec.err": ""}).merrbuild("init").stdout
    assert "spec.err lacks `%fallback auto`" in shown
    assert "yyerror" not in shown
