"""How fragments are fed to a program, and what becomes of programs that misbehave."""

import os
import re
import signal
import subprocess
import sys
import time

import pytest
from support import CHARACTER_LEXER, ENVIRONMENT, SUMS, SUMS_SPEC, YYERROR, grammar

from merrbuild.system import processes

HEADERS = "#include <stdlib.h>\n#include <string.h>\n#include <unistd.h>\n"
WILD = (
    SUMS
    + r"""statement
  : 'c' { abort(); }
  | 'h' { linger(); }
  | 'f' { for (;;) puts("flood"); }
  | 'k' { if (!fork()) linger(); }
  | 'r' { fputs("not today\n", stderr); YYABORT; }
  | 'w' { if (access("left", F_OK) == 0 || strcmp(getenv("HOME"), getcwd(0, 0))) abort();
          fclose(fopen("left", "w")); }
  ;"""
)
LINGER = r"""
static void linger(void)
{
  FILE *pids = fopen(getenv("PIDS"), "a");
  fprintf(pids, "%d\n", getpid());
  fclose(pids);
  for (;;) pause();
}
"""


def with_main(project, body, spec=SUMS_SPEC):
    code = f"{HEADERS}{CHARACTER_LEXER}{YYERROR}int main(int n, char **words) {{ {body} return yyparse(); }}"
    return project.write({"parse.y": grammar(code=code), "spec.err": spec})


@pytest.fixture
def wild(project, tmp_path):
    project.pids = tmp_path / "pids"
    project.pids.touch()
    project.env = {"PIDS": str(project.pids)}
    return project.write({"parse.y": grammar(WILD, f"%{{\n{HEADERS}{LINGER}%}}")})


def wait_until(condition):
    for _ in range(1000):
        if condition():
            return
        time.sleep(0.03)
    pytest.fail("it never happened")


def all_ended(pids):
    listed = ",".join(pids.read_text().split())
    states = subprocess.run(["ps", "-o", "stat=", "-p", listed], capture_output=True, text=True)
    return all(state.startswith("Z") for state in states.stdout.split())


def test_every_outcome_is_shown_at_its_line_in_one_run_and_the_old_outputs_stay(wild):
    wild.write({"spec.err": SUMS_SPEC}).build()
    before = wild.snapshot()
    spec = "p ; ::: good\np 1; ::: a\nr ::: b\nc ::: c\nh ::: d\nf ::: e\nk v ; ::: forked\n::: empty\n"
    wild.write({"spec.err": spec})
    said = wild.build("--timeout", "2", env=wild.env, status=1).stderr
    assert re.findall(
        r"spec.err:(\d): (\w+): .*?(parses|rejected|SIGABRT|timed out|empty)", said
    ) == [
        ("2", "error", "parses"),
        ("3", "error", "rejected"),
        ("4", "error", "SIGABRT"),
        ("5", "error", "timed out"),
        ("6", "error", "timed out"),
        ("8", "warning", "empty"),
    ]
    assert "> not today" in said
    assert len(said) < 4000
    assert wild.snapshot() == before | {"spec.err": spec.encode()}
    wait_until(lambda: all_ended(wild.pids))


def test_keep_going_uses_the_good_examples_and_still_fails(sums):
    sums.write({"spec.err": SUMS_SPEC + "p 1; ::: valid\n"}).build("--keep-going", status=1)
    assert sums.says("p ;") == "nothing to print"


def test_each_run_has_a_fresh_folder_that_is_also_its_home(wild):
    wild.write({"spec.err": "w p ; ::: a\nw v ; ::: b\nw p ( ; ::: c\n"}).build("-j", "1")
    assert not (wild / "left").exists()


def test_a_program_that_varies_from_run_to_run_is_reported(project, tmp_path):
    flip = f'if (unlink("{tmp_path}/flip")) fclose(fopen("{tmp_path}/flip", "w")); else ungetc(63, stdin);'
    with_main(project, flip, "p ; ::: a\n")
    assert "two different results" in project.build("-j", "1", status=1).stderr


@pytest.mark.parametrize(
    ("body", "options"),
    [
        ('if (n < 2 || !freopen(words[1], "r", stdin)) return 2;', []),
        (
            'if (!strstr(words[2], ".sum") || !freopen(words[2], "r", stdin)) return 2;',
            ["--run", "{exe} -f {}", "--suffix", ".sum"],
        ),
        ('stdin = fmemopen(words[1] + 2, strlen(words[1] + 2), "r");', ["--run", "{exe} -e{text}"]),
        ('if (!isatty(0)) return 2; fputs("> ", stderr);', ["--tty"]),
    ],
    ids=["file by default", "file", "argument", "terminal"],
)
def test_ways_to_feed_a_fragment_never_reach_a_shell(project, tmp_path, body, options):
    spec = f"p\n(1; ::: two lines\nv $(touch {tmp_path}/x) `touch {tmp_path}/x` {{}} ' ::: shell\n"
    with_main(project, body, spec).build(*options)
    project.merrbuild("check", "parse.y", "spec.err", *options)
    assert not (tmp_path / "x").exists()


def test_the_prefix_goes_before_every_fragment(project):
    project.write(
        {
            "parse.y": grammar("s : '#' '!' 'a' 'b' ;"),
            "spec.err": "%prefix #\n%prefix !\n%%\na a ::: m\n",
        }
    )
    project.build()
    assert project.says("#! a a") == "m"


def test_a_fragment_put_where_the_program_does_not_look_is_told_once(sums):
    assert "saw only empty input" in sums.build("--run", "{exe} {}", status=3).stderr


def test_a_main_that_never_parses_is_told_so(project):
    assert (
        "never reached this run's hook"
        in with_main(project, "if (n) return 0;").build(status=3).stderr
    )


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
@pytest.mark.parametrize("stage", ["generator", "compiler", "fragments", "wrapped build"])
def test_a_signal_at_any_stage_leaves_no_process_and_a_rerun_works(wild, number, stage):
    wild.write({"hang": '#!/bin/sh\necho $$ >> "$PIDS"\nexec sleep 600\n', "spec.err": SUMS_SPEC})
    (wild / "hang").chmod(0o755)
    arguments, env = ["merrbuild", "parse.y", "spec.err", "--timeout", "600"], dict(wild.env)
    if stage == "wrapped build":
        build = "bison parse.y && ${HANG:-true} && gcc parse.tab.c"
        arguments += ["--build", build, "--run", "./a.out"]
    wild.run(*arguments)
    if stage == "fragments":
        wild.write({"spec.err": "h ::: a\nh h ::: b\nh h h ::: c\n"})
    else:
        env[{"generator": "BISON", "compiler": "CC"}.get(stage, "HANG")] = str(wild / "hang")
    before = wild.snapshot()
    running = subprocess.Popen(
        arguments,
        cwd=wild.path,
        env=ENVIRONMENT | env,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    wait_until(wild.pids.read_text)
    os.kill(running.pid, number)
    said = running.communicate(timeout=60)[1]
    assert running.returncode == (-number if number == signal.SIGKILL else 128 + number)
    assert number == signal.SIGKILL or said.endswith(
        f"interrupted by {number.name}; no output is half written\n"
    )
    wait_until(lambda: all_ended(wild.pids))
    assert wild.snapshot() == before
    wild.write({"spec.err": SUMS_SPEC}).run(*arguments)
    assert wild.read("parse.merr.h").encode() == before["parse.merr.h"]


KILLED_AS_IT_STARTS = """
import os, sys
from merrbuild.system import processes

command = f"echo $$ > pids; kill -9 {os.getpid()} {sys.argv[2]}; exec sleep 100"
getattr(processes, sys.argv[1])(["sh", "-c", command], cwd=".")
"""


@pytest.mark.parametrize("also", ["", "$PPID"], ids=["merrbuild", "its launcher too"])
@pytest.mark.parametrize("function", ["run", "run_apart"])
def test_a_child_is_ended_even_if_its_number_was_never_learned(project, function, also):
    project.run(sys.executable, "-c", KILLED_AS_IT_STARTS, function, also, status=-signal.SIGKILL)
    wait_until(lambda: all_ended(project / "pids"))


@pytest.mark.parametrize("name", ["KILL", "TERM"])
def test_a_killed_launcher_is_reported_and_its_program_is_ended(wild, name):
    run = f"sh -c 'echo $$ >> $PIDS; kill -s {name} $PPID; exec sleep 100'"
    wild.write({"spec.err": SUMS_SPEC})
    assert "was killed" in wild.build("--run", run, env=wild.env, status=3).stderr
    wait_until(lambda: all_ended(wild.pids))


def test_a_job_with_no_standard_input_or_output_runs(sums):
    sums.sh("merrbuild parse.y spec.err --exe program <&- >&-")
    assert sums.says("p ;") == "nothing to print"


def test_a_program_that_swaps_its_input_file_does_not_spoil_the_next_run(project, tmp_path):
    swap = f'rename("fragment", "{tmp_path}/taken"); fclose(fopen("fragment", "w"));'
    with_main(project, swap).build("-j", "1")
    assert project.says("v 1 2;") == "missing equals sign"


def test_a_program_gets_no_open_file_and_no_ignored_signal_of_the_launchers(project):
    script = "from merrbuild.system.processes import run\n"
    script += "print(run(['sh', '-c', 'ls /proc/$$/fd; kill -s PIPE $$'], cwd='.')[:2])"
    assert project.run(sys.executable, "-c", script).stdout == "(-13, '0\\n1\\n2\\n')\n"


SURROUNDINGS = {
    "SIGCHLD blocked": "signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGCHLD])",
    "SIGCHLD ignored": "signal.signal(signal.SIGCHLD, signal.SIG_IGN)",
    "a nameless variable": "assert '' in os.environ",
    "an idle launcher killed": "run(['sh', '-c', 'echo $PPID > pid'], cwd='.')\n"
    "os.kill(int(open('pid').read()), signal.SIGKILL); time.sleep(1)",
}


@pytest.mark.parametrize("name", SURROUNDINGS)
def test_odd_surroundings_do_not_change_a_run(project, name):
    script = "import os, signal, time\nfrom merrbuild.system.processes import run\n"
    script += f"{SURROUNDINGS[name]}\n"
    script += "print(run(['sh', '-c', 'echo a; exec >&- 2>&-; sleep 0.1; exit 7'], cwd='.')[:2])"
    env = {"": "x"} if "nameless" in name else {}
    assert project.run(sys.executable, "-c", script, env=env, timeout=30).stdout == "(7, 'a\\n')\n"


def test_a_tools_output_is_whole_even_if_a_filter_writes_it_late():
    late = processes.run_apart(["sh", "-c", "(sleep 0.3; echo late) &"], cwd=".")
    assert late == (0, b"late\n", b"")


def test_each_job_of_the_api_runs_under_the_umask_of_its_time_and_leaves_no_process(sums):
    script = """
import os, pathlib, merrbuild
for mask in (0o022, 0o077):
    os.umask(mask)
    run = f"sh -c 'umask > $SEEN/{mask:o}; exec {{exe}}'"
    merrbuild.build(merrbuild.Settings(grammar=pathlib.Path("parse.y"), spec=pathlib.Path("spec.err"), run=run))
try:
    os.wait()
except ChildProcessError:
    print("none")
"""
    assert sums.run(sys.executable, "-c", script, env={"SEEN": str(sums.path)}).stdout == "none\n"
    assert (sums.read("22"), sums.read("77")) == ("0022\n", "0077\n")


def test_a_crash_that_a_shell_reports_is_a_crash(sums):
    sums.edit("parse.y", "  return c < 0 ?", "  return c == ';' ? *(volatile int *) 0 : c < 0 ?")
    run = "sh -c '{exe}; exit $?'"
    said = sums.merrbuild("parse.y", "spec.err", "--run", run, status=None).stderr
    assert "crashed (SIGSEGV)" in said
