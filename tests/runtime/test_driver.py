"""The run-time alone, under sanitizers: driver.c makes the streams and checks the messages."""

import re
from collections import Counter
from pathlib import Path

import pytest
from support import CHECKOUT, STRICT

RUNTIME = CHECKOUT / "c_templates" / "runtime"
DRIVER = Path(__file__).with_name("driver.c")
PARTS = {"TOKENS", "CONTEXTS", "FACTS", "EXPECTED", "BRACKETS", "PLACES", "MISSPELT"}
CASES = {"valid", "recovered", "deep", "escaped", "cut", "inexact", "example:", "unmatched", "open"}
WITH_HISTORY = {"exact", "undone", "meant", "overdue", "after"}


@pytest.mark.parametrize(
    "more", ["HISTORY", "HISTORY BYACC_TABLES", ""], ids=["bison", "byacc", "glr"]
)
def test_seeded_streams_get_true_and_printable_messages(project, more):
    wanted = PARTS | set(more.split())
    parts = re.findall(r"#define HAS_(\w+)", (RUNTIME / "switches.h").read_text())
    switches = [f"-DHAS_{part}={int(part in wanted)}" for part in parts]
    sanitizers = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"]
    project.run("gcc", "-std=c99", "-g", *STRICT, *sanitizers, *switches, f"-I{RUNTIME}", DRIVER)
    seen = Counter(project.run("./a.out", 1, 4000).stdout.split())
    for case in CASES | (WITH_HISTORY if more else set()):
        assert seen[case] >= 5, (case, seen)


@pytest.mark.parametrize("more", ["", "BYACC_TABLES"], ids=["bison", "byacc"])
def test_the_search_for_a_fix_agrees_with_brute_force(project, more):
    wanted = PARTS | {"HISTORY", "REPAIR", "READING_ON", more}
    parts = re.findall(r"#define HAS_(\w+)", (RUNTIME / "switches.h").read_text())
    switches = [f"-DHAS_{part}={int(part in wanted)}" for part in parts]
    sanitizers = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"]
    oracle = DRIVER.with_name("oracle.c")
    project.run("gcc", "-std=c99", "-g", *STRICT, *sanitizers, *switches, f"-I{RUNTIME}", oracle)
    seen = Counter(project.run("./a.out", 1, 200).stdout.split())
    for case in ("insert", "delete", "replace", "none", "one", "several"):
        assert seen[case] >= 5, (case, seen)
