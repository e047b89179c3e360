"""The recipes in samples/builds, used as their README says."""

import os
import re
import shutil
import textwrap
from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree

import pytest
from support import ENVIRONMENT, SAMPLES, Project

BUILDS = SAMPLES / "builds"
AUTOMATION = BUILDS / "automation"
OUTPUTS = {"parse.merr.h", "parse.merr.lock"}
NEW_EXAMPLE = "print (); ::: empty parentheses\n"
PLUS = "  | sum '+' term  { $$ = $1 + $3; }\n"
MINUS = "  | sum '-' term  { $$ = $1 - $3; }\n"


@dataclass(frozen=True)
class Recipe:
    name: str
    file: str
    configure: str
    build: str
    program: str
    to_plain_bison: tuple[str, str]
    after_new_example: str = ""


RECIPES = [
    Recipe("make", "Makefile", "", "make", "./sums", ("BISON ?=", "BISON = bison #")),
    Recipe(
        "cmake",
        "CMakeLists.txt",
        "cmake -B build",
        "cmake --build build",
        "build/sums",
        ("find_program(BISON_EXECUTABLE NAMES merrbuild-bison bison)\n", ""),
        "cmake --build build --target messages",
    ),
    Recipe(
        "autotools",
        "configure.ac",
        "autoreconf -i; mkdir build; cd build; ../configure",
        "make -C build",
        "build/sums",
        ("AC_CHECK_PROGS([YACC], ['merrbuild-bison -o y.tab.c'])\n", ""),
    ),
    Recipe(
        "meson",
        "meson.build",
        "meson setup build",
        "ninja -C build",
        "build/sums",
        ("'merrbuild-bison', 'bison'", "'bison'"),
        "ninja -C build messages",
    ),
]


def copy_of(name, project):
    """Less whatever someone who tried the sample in place has left there."""
    ignored = (BUILDS / ".gitignore").read_text().splitlines()
    products = [Path(line).name for line in ignored if line and not line.startswith("#")]
    leftovers = shutil.ignore_patterns(".merrbuild", *products)
    shutil.copytree(BUILDS / name, project.path, dirs_exist_ok=True, ignore=leftovers)
    return project


def changed_by_merrbuild(project):
    before = project.snapshot()
    project.merrbuild()
    after = project.snapshot()
    return {name for name in before | after if before.get(name) != after.get(name)}


def assert_prints_every_message(project, recipe):
    for line in project.read("spec.err").splitlines():
        fragment, message = (part.strip() for part in line.split(":::"))
        assert project.says(fragment, recipe.program) == message


@pytest.fixture(scope="module", params=RECIPES, ids=lambda recipe: recipe.name)
def recipe(request):
    return request.param


@pytest.fixture(scope="module")
def first_run(recipe, tmp_path_factory):
    """Shared, because configuring is slow: the project, what merrbuild changed, and a check."""
    project = copy_of(recipe.name, Project(tmp_path_factory.mktemp(recipe.name)))
    project.sh(recipe.configure)
    return project, changed_by_merrbuild(project), project.merrbuild("check", status=None)


@pytest.fixture
def built(recipe, first_run):
    """Up to date, so that only the test's own edit causes a rebuild. Edits work in any order."""
    project, _, _ = first_run
    project.sh(recipe.build)
    return project


def test_merrbuild_adds_only_table_and_lock_beside_a_configured_build(first_run):
    _, changed, _ = first_run
    assert changed == OUTPUTS


def test_check_passes_after_merrbuild(first_run):
    _, _, check = first_run
    assert check.returncode == 0, check.stderr
    assert "6 examples, all up to date" in check.stderr


def test_the_ordinary_build_prints_the_messages(built, recipe):
    assert_prints_every_message(built, recipe)
    assert built.run(recipe.program, input="print 1 + (2 - 7);").stdout == "-4\n"


def test_a_reworded_message_needs_only_the_ordinary_build(built, recipe):
    built.edit("spec.err", "nothing to add", "add what?")
    built.sh(recipe.build)
    assert_prints_every_message(built, recipe)
    again = built.sh(recipe.build)
    assert not re.search("merrbuild|parser", again.stdout.replace(str(built.path), ""))


def test_swapped_alternatives_keep_their_messages_after_the_ordinary_build(built, recipe):
    before = (built / recipe.program).read_bytes()
    built.edit("parse.y", PLUS + MINUS, MINUS + PLUS)
    built.sh(recipe.build)
    assert (built / recipe.program).read_bytes() != before
    assert_prints_every_message(built, recipe)


def test_a_new_example_needs_at_most_the_messages_target(built, recipe):
    built.write({"spec.err": built.read("spec.err") + NEW_EXAMPLE})
    if recipe.after_new_example:
        early = built.sh(recipe.build)
        assert "it is not in the lock" in early.stdout + early.stderr
        built.sh(recipe.after_new_example)
    built.sh(recipe.build)
    assert built.says("print ();", recipe.program) == "empty parentheses"


def test_a_build_that_uses_plain_bison_is_wrapped_and_left_untouched(project, recipe):
    copy_of(recipe.name, project).edit(recipe.file, *recipe.to_plain_bison)
    if recipe.name == "meson":
        project.edit(recipe.file, "  depend_files: ['spec.err', 'parse.merr.lock'],\n", "")
    # In the source folder this time, where the products lie among what merrbuild copies.
    in_place = {"autotools": "autoreconf -i; ./configure; make", "cmake": "cmake .; make"}
    project.sh(in_place.get(recipe.name, f"{recipe.configure}\n{recipe.build}"))
    program = "./sums" if recipe.name in in_place else recipe.program
    assert project.says("print ;", program) == "syntax error"
    assert changed_by_merrbuild(project) == OUTPUTS
    assert "nothing to print" in project.read("parse.merr.h")


def test_make_falls_back_to_bison_where_merrbuild_is_not_installed(project, tmp_path):
    tools = tmp_path / "bin"
    tools.mkdir()
    for name in ("make", "bison", "m4", "cc", "as", "ld"):
        (tools / name).symlink_to(shutil.which(name, path=ENVIRONMENT["PATH"]))
    copy_of("make", project).run("make", env={"PATH": str(tools)})
    assert project.says("print ;", "./sums") == "syntax error"


def test_make_keeps_failing_until_a_bad_example_is_mended(project):
    project.write({name: (BUILDS / name).read_text() for name in ("parse.y", "spec.err")})
    project.edit("spec.err", "print 1 + ;", "print 1 + 2;")
    # With links, and no lock yet, as the sample lies in the checkout.
    folder = copy_of("make", Project(project / "make"))
    folder.sh("ln -sf ../parse.y ../spec.err .")
    for _ in range(2):
        assert "spec.err:3: error" in folder.run("make", status=2).stderr
    project.edit("spec.err", "print 1 + 2;", "print 1 + ;")
    folder.run("make")
    assert folder.says("print 1 + ;", "./sums") == "nothing to add"


GIT = {
    "GIT_CONFIG_GLOBAL": os.devnull,
    "GIT_CONFIG_NOSYSTEM": "1",
    **{f"GIT_{role}_NAME": "Test" for role in ("AUTHOR", "COMMITTER")},
    **{f"GIT_{role}_EMAIL": "test@example.org" for role in ("AUTHOR", "COMMITTER")},
}


@pytest.fixture(scope="module")
def committed(tmp_path_factory):
    project = copy_of("make", Project(tmp_path_factory.mktemp("committed")))
    project.sh("merrbuild; git init -q; git add .; git commit -qm Start", env=GIT)
    return project


@pytest.fixture
def repository(committed, project):
    project.run("git", "clone", "-q", committed.path, ".", env=GIT)
    return project


def commit(repository, options="-a", status=0):
    return repository.sh(f"git commit -q {options} -m Edit", env=GIT, status=status)


def nightly(repository, status):
    return repository.run(AUTOMATION / "nightly", ".", env=GIT, status=status)


def test_nightly_is_silent_when_all_is_fresh(repository):
    done = nightly(repository, 0)
    assert done.stdout + done.stderr == ""


def test_nightly_prints_a_patch_for_a_stale_table(repository):
    repository.edit("parse.y", PLUS + MINUS, MINUS + PLUS)
    commit(repository)
    before = repository.snapshot()
    diff = nightly(repository, 1).stdout
    assert repository.snapshot() == before
    assert "+++ b/parse.merr.h" in diff
    repository.run("git", "apply", "--check", input=diff, env=GIT)


def test_nightly_notices_a_lock_that_was_never_committed(repository):
    (repository / "parse.merr.lock").unlink()
    commit(repository)
    assert "+++ b/parse.merr.lock" in nightly(repository, 1).stdout


def test_nightly_fails_with_the_errors_of_a_broken_build(repository):
    repository.edit("parse.y", "return yyparse();", "return undeclared;")
    commit(repository)
    assert "undeclared" in nightly(repository, 3).stderr


@pytest.fixture
def hooked(repository):
    (repository / ".git/hooks").mkdir(exist_ok=True)
    shutil.copy(AUTOMATION / "pre-commit", repository / ".git/hooks")
    return repository


def test_the_hook_passes_a_fresh_commit_whatever_is_unstaged(hooked):
    hooked.write({"NEWS": "Better messages.\n"}).sh("git add NEWS", env=GIT)
    hooked.edit("spec.err", "nothing to add", "add what?")
    commit(hooked, "")


def test_the_hook_refuses_a_stale_table_until_the_new_one_is_staged(hooked):
    hooked.edit("spec.err", "nothing to add", "add what?")
    assert "the table is out of date" in commit(hooked, status=1).stderr
    hooked.sh("merrbuild; git add spec.err", env=GIT)
    assert "the table is out of date" in commit(hooked, "", status=1).stderr
    commit(hooked)


def run_step(repository, name, status):
    """A step of the workflow, in the shell that GitHub's runners use."""
    workflow = (AUTOMATION / "messages.yml").read_text()
    step = workflow.split(f"- name: {name}\n")[1].split("\n\n")[0]
    script = textwrap.dedent(step.split("run: |\n")[1])
    environment = GIT | {"RUNNER_TEMP": str(repository.path.parent)}
    return repository.run("bash", "-ec", script, env=environment, status=status)


@pytest.mark.parametrize("stale", [False, True], ids=["fresh", "stale"])
def test_the_workflow_fails_only_when_stale_and_shows_why(repository, stale):
    if stale:
        repository.write({"spec.err": repository.read("spec.err") + NEW_EXAMPLE})
        commit(repository)
    run_step(repository, "Check the messages", int(stale))
    results = ElementTree.parse(repository.path.parent / "merrbuild.xml")
    assert results.findall(".//testcase")
    assert bool(results.findall(".//failure")) == stale
    diff = run_step(repository, "Regenerate and show the diff", int(stale)).stdout
    assert ("empty parentheses" in diff) == stale
