"""The HTML report, in a real browser."""

import json
import os
import re

import pytest
from support import SUMS_SPEC

FILES = ["parse.y", "spec.err"]
SHOWN = """function shown(text, status) {
  search.value = text; wanted.value = status;
  search.dispatchEvent(new Event("input"));
  return [...document.querySelectorAll(".state")].filter(row => row.offsetHeight).length;
}
const texts = selector => [...document.querySelectorAll(selector)].map(each => each.textContent);
"""


def in_chromium(project, expression, scheme=1):
    project.merrbuild("report", *FILES, "--format", "html", "-o", "page.html")
    assert not re.search(r"https?:|<link", project.read("page.html"))
    driver = f"<script>{SHOWN}document.title = JSON.stringify({expression});</script>"
    project.edit("page.html", "</body>", driver + "</body>")
    flags = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking"
    flags += " --disable-component-update --disable-sync" + " --no-sandbox" * (os.geteuid() == 0)
    page = project.run(
        "chromium",
        *flags.split(),
        f"--user-data-dir={project.path.parent / 'profile'}",
        f"--blink-settings=preferredColorScheme={scheme}",
        "--dump-dom",
        (project / "page.html").as_uri(),
    ).stdout
    return json.loads(re.search("<title>(.*)</title>", page)[1])


@pytest.mark.parametrize(("scheme", "ink"), [(1, "rgb(28, 33, 40)"), (0, "rgb(228, 233, 238)")])
def test_it_filters_searches_and_escapes(sums, scheme, ink):
    sums.write({"spec.err": SUMS_SPEC + "v </pre><img src=x> ::: </script><img src=x>\n"})
    expression = """[shown("", ""), shown("", "written"), shown("<IMG", ""),
      shown("equals", "uncovered"), document.images.length, getComputedStyle(document.body).color]"""
    report = json.loads(sums.merrbuild("report", *FILES, "--format", "json").stdout)
    assert in_chromium(sums, expression, scheme) == [report["error_states"], 5, 1, 0, 0, ink]


def test_it_marks_roles_and_reach_and_shows_the_automatic_text(sums):
    rule = "p 1 + ) ::: no operand\n:::? after '+', found ')'\n"
    sums.write({"spec.err": f"%fallback auto\n%%\n{rule}v ; ::: a number\nv ( ::: no bracket\n"})
    expression = """[texts(".role"), texts(".reach mark"), texts(".message.automatic"),
      shown("", "automatic"), texts("#legend dt"), texts(".example")]"""
    roles, marks, automatic, count, legend, examples = in_chromium(sums, expression)
    assert roles == ["rule: after '+', found ')'", "default", "this token only"]
    assert len(set(marks)) > 2
    assert "expected '=' after a number, found ';'" in automatic
    assert count == len(automatic)
    assert {"Items", "default", "rule", "automatic", "also said of"} <= set(legend)
    assert not any(":::%" in example for example in examples)
