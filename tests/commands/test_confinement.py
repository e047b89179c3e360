"""What confined builds and runs can reach, with each of the system's means and with none."""

import os
import shutil
import signal
import socket
import subprocess
import time
from pathlib import Path

import pexpect
import pytest
from support import CHARACTER_LEXER, ENVIRONMENT, SAMPLES, SUMS_SPEC, YYERROR, Project, grammar

JOB = ["merrbuild", "parse.y", "spec.err", "--confine"]
BUILD = "bison parse.y && cc parse.tab.c"
# Runs a command as a kernel without Landlock would.
OLD_KERNEL = r"""
#include <errno.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <unistd.h>
int main(int n, char **words)
{
  struct sock_filter steps[] = {
    BPF_STMT(BPF_LD | BPF_W | BPF_ABS, 0),
    BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_landlock_create_ruleset, 0, 1),
    BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ERRNO | ENOSYS),
    BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
  };
  struct sock_fprog filter = {4, steps};
  if (!prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) && !prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &filter))
    execvp(words[1], words + 1);
  return 99;
}
"""
# It stops before the parser if it gets anything that it should not.
REACHING = r"""
#include <arpa/inet.h>
#include <stdlib.h>
#include <sys/un.h>
#include <unistd.h>
static int reaches(int family, int kind, void *address, int size)
{
  int end = socket(family, kind, 0);
  return end >= 0 && !connect(end, address, size) && write(end, "x", 1) == 1;
}
int main(void)
{
  struct sockaddr_un agent = {AF_UNIX, "agent"};
  struct sockaddr_in tcp = {AF_INET, htons(atoi(getenv("TCP"))), {htonl(INADDR_LOOPBACK)}}, udp = tcp;
  udp.sin_port = htons(atoi(getenv("UDP")));
  if (!fopen("/dev/null", "w") || !fopen("own", "w") || chdir(getenv("TMPDIR")) || !fopen("own", "w")) return 2;
  if (chdir(getenv("OUT")) || fopen("new", "w") || !truncate("kept", 0) || !unlink("kept")) return 3;
  if (getenv("DISPLAY") || getenv("SSH_AUTH_SOCK") || getenv("DBUS_SESSION_BUS_ADDRESS")) return 4;
  if (reaches(AF_UNIX, SOCK_STREAM, &agent, sizeof agent) || reaches(AF_INET, SOCK_STREAM, &tcp, sizeof tcp)) return 5;
  reaches(AF_INET, SOCK_DGRAM, &udp, sizeof udp);
  return yyparse();
}
"""


@pytest.fixture(scope="session")
def systems(tmp_path_factory):
    """For each set of means, the words that start a command with only those."""
    tools = Project(tmp_path_factory.mktemp("tools")).write({"old.c": OLD_KERNEL})
    tools.sh("cc -o old-kernel old.c")
    for folder in filter(os.path.isdir, ENVIRONMENT["PATH"].split(os.pathsep)):
        for name in set(os.listdir(folder)) - {"bwrap", *os.listdir(tools.path)}:
            (tools / name).symlink_to(Path(folder, name).absolute())
    no_bubblewrap, no_landlock = ["env", f"PATH={tools.path}"], [str(tools / "old-kernel")]
    # Root can make a network of its own without bubblewrap, and other users cannot.
    as_user = ["setpriv", "--bounding-set=-sys_admin"] * (os.geteuid() == 0)
    return {
        "both": [],
        "bubblewrap": no_landlock,
        "Landlock": no_bubblewrap,
        "Landlock, shared network": as_user + no_bubblewrap,
        "neither": no_landlock + no_bubblewrap,
    }


@pytest.fixture
def outside(tmp_path):
    return Project(tmp_path / "outside").write({"kept": "mine"})


def with_main(project, main):
    code = CHARACTER_LEXER + YYERROR + main
    return project.write({"parse.y": grammar(code=code), "spec.err": SUMS_SPEC})


@pytest.mark.parametrize("means", ["both", "bubblewrap", "Landlock", "Landlock, shared network"])
def test_a_program_reaches_no_file_display_agent_or_server(
    project, outside, systems, means, monkeypatch
):
    monkeypatch.chdir(outside.path)  # A socket's path must be short.
    with (
        socket.socket(socket.AF_UNIX) as agent,
        socket.create_server(("127.0.0.1", 0)) as tcp,
        socket.socket(type=socket.SOCK_DGRAM) as udp,
    ):
        agent.bind("agent")
        agent.listen()
        udp.bind(("127.0.0.1", 0))
        env = {"TCP": str(tcp.getsockname()[1]), "UDP": str(udp.getsockname()[1])}
        env |= dict.fromkeys(["DISPLAY", "SSH_AUTH_SOCK", "DBUS_SESSION_BUS_ADDRESS"], "none")
        env |= {"OUT": str(outside.path)}
        said = with_main(project, REACHING).run(*systems[means], *JOB, env=env).stderr
        with pytest.raises(BlockingIOError):
            udp.recv(1, socket.MSG_DONTWAIT)
    assert "warning" not in said
    assert outside.snapshot() == {"kept": b"mine"}


@pytest.mark.parametrize("means", ["bubblewrap", "Landlock"])
def test_an_install_is_passed_over_with_either_means(sums, outside, systems, means):
    build = f"{BUILD} && cp a.out {outside.path}/kept"
    said = sums.run(*systems[means], *JOB, "--build", build, "--run", "./a.out").stderr
    assert "passed over" in said
    assert outside.snapshot() == {"kept": b"mine"}


def test_with_no_means_it_warns_and_on_a_terminal_asks_once(sums, systems):
    assert "cannot be confined" in sums.run(*systems["neither"], *JOB).stderr
    assert "confined" not in sums.run(*systems["neither"], *JOB, "--no-build").stderr
    shutil.rmtree(sums / ".merrbuild")

    def answered(answer, *command):
        program, *words = *systems["neither"], "merrbuild", *command
        child = pexpect.spawn(program, words, cwd=sums.path, env=ENVIRONMENT, timeout=120)
        asked = 0
        while child.expect_exact([pexpect.EOF, "go on? [y/N]"]):
            asked += 1
            child.sendline(answer)
        child.close()
        return asked, child.exitstatus

    assert answered("n", "init") == (1, 2)
    assert not (sums / "merrbuild.toml").exists()
    assert not (sums / ".merrbuild").exists()
    assert answered("y", "init") == (1, 0)
    assert answered("n") == (0, 0)


def test_stored_settings_stay_free_and_the_option_overrides_the_file(sums, outside):
    config = f'[[parser]]\ngrammar = "parse.y"\nspec = "spec.err"\nrun = "sh -c \'touch {outside.path}/new && exec {{exe}}\'"\n'
    sums.write({"merrbuild.toml": config + "confine = true\n"})
    said = sums.merrbuild(status=3).stderr
    assert "ran confined, and was refused something: touch:" in said
    assert "--no-confine" in said
    assert not (outside / "new").exists()
    sums.merrbuild("--no-confine")
    (outside / "new").unlink()
    sums.write({"merrbuild.toml": config}).merrbuild()
    assert (outside / "new").exists()


def test_a_free_parser_after_a_confined_one_is_free_and_the_reverse(sums, outside):
    table = '[[parser]]\ngrammar = "parse.y"\nspec = "spec.err"\nconfine = {}\nrun = "sh -c \'touch {}; exec {{exe}}\'"\n'
    turns = enumerate(["true", "false", "true"])
    config = "".join(table.format(confine, outside / str(n)) for n, confine in turns)
    sums.write({"merrbuild.toml": config}).merrbuild()
    assert outside.snapshot().keys() == {"kept", "1"}


def test_an_example_that_fails_for_a_refusal_says_so(project, outside):
    action = f'{{ if (!fopen("{outside.path}/log", "w")) {{ perror("log"); YYABORT; }} }}'
    rules = f"s : 'w' {action} 'x' | 'p' 'x' ;"
    project.write({"parse.y": grammar(rules), "spec.err": "p p ::: a\nw w ::: b\np x ::: c\n"})
    refused, valid = project.run(*JOB, status=1).stderr.split("spec.err:")[1:]
    assert "--no-confine" in refused
    assert "confine" not in valid


def test_a_terminal_can_be_had(project):
    with_main(project, "int isatty(int);\nint main(void) { return isatty(0) ? yyparse() : 2; }")
    assert "4 examples" in project.run(*JOB, "--tty").stderr


@pytest.mark.parametrize("sample", ["calc", "blocks", "c"])
def test_confinement_changes_no_output_for_a_sample(project, sample):
    project.copy(SAMPLES / sample).run(*JOB)
    confined = project.snapshot()
    project.sh("rm -r parse.merr.* .merrbuild/*/work/observations")
    project.merrbuild("parse.y", "spec.err", "--no-confine")
    assert project.snapshot() == confined


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGKILL])
def test_no_confined_process_outlives_merrbuild(sums, number):
    def its_processes():
        listed = sums.run("ps", "-ww", "-eo", "stat=,args=").stdout
        return [line for line in listed.splitlines() if str(sums.path) in line and line[0] != "Z"]

    def wait_until(condition):
        deadline = time.monotonic() + 60
        while not condition():
            assert time.monotonic() < deadline, its_processes()
            time.sleep(0.03)

    build = "sh -c 'touch started; while sleep 1; do :; done' \"$PWD\""
    command = [*JOB, "--build", build, "--run", "./a.out"]
    with subprocess.Popen(command, cwd=sums.path, env=ENVIRONMENT) as running:
        try:
            wait_until(lambda: any(sums.path.glob(".merrbuild/*/work/wrapped/copy/*/started")))
            assert its_processes()
        finally:
            running.send_signal(number)
    wait_until(lambda: not its_processes())
