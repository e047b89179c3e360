import re
import sys
import sysconfig
from collections import Counter
from importlib import import_module

import pytest
from support import CHECKOUT, SAMPLES, Project

import merrbuild


@pytest.mark.parametrize("route", ["wheel", "git"])
def test_an_installed_copy_runs_the_main_job_outside_the_checkout(tmp_path, route):
    source = Project(tmp_path / "source")
    parts = (
        "merrbuild harness c_templates build.ninja.in pyproject.toml README.md LICENSE .gitignore"
    )
    source.run("cp", "-R", *(CHECKOUT / part for part in parts.split()), ".")
    if route == "wheel":
        source.run(sys.executable, "-m", "build", "--wheel", "--no-isolation")
        (what,) = (source / "dist").glob("*.whl")
    else:
        source.sh(
            "git init -q; git add .; git -c user.name=t -c user.email=t@example.org commit -qm t"
        )
        what = f"git+{source.path.as_uri()}"
    site = tmp_path / "site"
    pip = [
        sys.executable,
        "-m",
        "pip",
        "install",
        "--no-deps",
        "--no-build-isolation",
        "--no-index",
    ]
    source.run(*pip, "--target", site, what)
    assert {path.name for path in (site / "bin").iterdir()} == {
        "merrbuild",
        "merrbuild-bison",
        "merrbuild-byacc",
        "merr",
    }
    assert [
        path.name for path in site.iterdir() if path.name != "bin" and "dist-info" not in path.name
    ] == ["merrbuild"]

    shipped = site / "merrbuild" / "data" / "c_templates"
    assert {path.relative_to(shipped) for path in shipped.rglob("*")} == {
        path.relative_to(source / "c_templates") for path in (source / "c_templates").rglob("*")
    }

    # -S keeps out the link to the checkout, and the second folder brings the dependencies alone.
    env = {"PYTHONPATH": f"{site}:{sysconfig.get_path('purelib')}"}
    user = Project(tmp_path / "user").copy(SAMPLES / "calc")
    merrbuild = [sys.executable, "-S", site / "bin" / "merrbuild"]
    user.run(*merrbuild, "--bison", "parse.y", "spec.err", "--exe", "program", env=env)
    assert user.says("let x 1;") == "line 1: '=' expected after the variable's name"
    assert (
        "<html"
        in user.run(*merrbuild, "report", "parse.y", "spec.err", "--format", "html", env=env).stdout
    )


def test_the_demo_shows_a_message_before_and_after(project):
    shown = project.run(CHECKOUT / "scripts" / "demo").stdout
    assert shown.count("before: line 1: syntax error") == 6
    for said in ("did you mean 'while'", "use ':=' to assign", "remove the ',' before ')'"):
        assert re.search(f"after: .*{re.escape(said)}", shown)
    assert re.findall(r"(?m)^line (\d+): (?:missing|'whiel' should|extra)", shown) == [*"457"]


LAYERS = [
    "diagnostics",
    "progress",
    "system",
    "lr",
    "spec",
    "grammar",
    "settings",
    "generators",
    "project",
    "results",
    "messages",
    "emit",
    "probe",
    "builds",
    "analysis",
    "corpus",
    "lint",
    "pipeline",
    "flow",
    "checking",
    "init",
    "commands",
]


def test_the_top_level_holds_only_the_public_api():
    names = {path.stem for path in (CHECKOUT / "merrbuild").glob("[!_]*.py")}
    assert names == {
        "analysis",
        "checking",
        "diagnostics",
        "flow",
        "pipeline",
        "progress",
        "results",
        "settings",
    }


def test_imports_point_one_way():
    level = {name: height for height, name in enumerate(LAYERS)}
    for path in (CHECKOUT / "merrbuild").rglob("*.py"):
        own = path.relative_to(CHECKOUT / "merrbuild").parts[0].removesuffix(".py")
        if not own.startswith("__"):
            text = path.read_text()
            used = re.findall(r"(?m)^ *from merrbuild\.(\w+)", text)
            used += re.findall(r"\w+", " ".join(re.findall(r"from merrbuild import (.*)", text)))
            for other in set(used) - {own, "__version__"}:
                assert level[other] < level[own], f"{path} imports {other}"


def test_no_class_name_stands_for_two_things():
    sources = [path.read_text() for path in (CHECKOUT / "merrbuild").rglob("*.py")]
    names = Counter(name for text in sources for name in re.findall(r"(?m)^class (\w+)", text))
    assert [name for name, count in names.items() if count > 1] == []


def test_the_released_paths_of_the_public_names_still_import():
    for path in [
        "flow.build",
        "flow.Report",
        "checking.check",
        "settings.Settings",
        "spec.reader.read_spec",
        "diagnostics.Diagnostic",
        "diagnostics.MerrbuildError",
    ]:
        module, _, name = path.rpartition(".")
        assert getattr(import_module(f"merrbuild.{module}"), name) is getattr(merrbuild, name)
    assert import_module("merrbuild.progress").Progress().note("unheard") is None
