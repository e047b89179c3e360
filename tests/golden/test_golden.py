"""What the samples say on seeded mistakes, and their headers' digests, as last approved.

After a change that is meant, run `pytest tests/golden --update-golden` and read the diff.
Each line of a .jsonl file holds a mistake, as an edit of a valid program, and what is printed.
"""

import hashlib
import json
import subprocess
from pathlib import Path

import pytest
from models import with_repair
from support import CHECKOUT, SAMPLES

HERE = Path(__file__).parent


def printed(project, mistake):
    name, at, removed, added = mistake
    valid = (CHECKOUT / name).read_bytes()
    text = valid[:at] + added.encode() + valid[at + removed :]
    done = subprocess.run([project / "program"], input=text, capture_output=True)
    return [line for line in done.stderr.decode(errors="replace").splitlines() if line[:1] != " "]


@pytest.mark.parametrize("case", sorted(path.stem for path in HERE.glob("*.jsonl")))
def test_a_samples_messages_and_header_are_as_approved(project, case, request):
    sample, form = case.split("-")
    project.copy(SAMPLES / sample)
    project.write({"spec.err": with_repair(project.read("spec.err"), form)}).build("--bison")
    header = {"header": hashlib.sha256((project / "parse.merr.h").read_bytes()).hexdigest()[:16]}
    path = HERE / f"{case}.jsonl"
    _, *approved = rows = [json.loads(line) for line in path.read_text().splitlines()]
    today = [header, *([mistake, printed(project, mistake)] for mistake, _ in approved)]
    if request.config.getoption("update_golden"):
        path.write_text("".join(json.dumps(row) + "\n" for row in today))
    else:
        assert today[1:] == approved
        assert today[0] == rows[0]
