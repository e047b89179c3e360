"""Usage: python -m benchmarks [GRAMMAR.y] [VALID.c ...]"""

from __future__ import annotations

import shutil
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from itertools import islice
from pathlib import Path

from benchmarks.first_run import first_steps
from benchmarks.instruction_counts import AUTO, one_diagnosis, one_large_fix, valid_input
from benchmarks.large_grammar import for_menhir, large_grammar
from benchmarks.quality import compare
from benchmarks.repair import one_fix, three_mistakes
from benchmarks.timing import Job, medians, shell, show
from merrbuild.lr.reachability import error_states
from merrbuild.pipeline import analyse, work_folder
from merrbuild.progress import Progress
from merrbuild.project.inputs import read_inputs_so_far
from merrbuild.project.lock import Lock, Locked
from merrbuild.settings import Settings
from merrbuild.spec.reader import escape

SAMPLE = Path(__file__).parent.parent / "samples" / "c"
MAIN_JOB = "merrbuild --bison parse.y spec.err"
GENERATE = "bison -d parse.y && flex scan.l"
SOURCES = "parse.tab.c lex.yy.c main.c typedefs.c fixes.c report.c"


def sample_in(folder: Path, sample: Path = SAMPLE) -> Path:
    return shutil.copytree(sample, folder, ignore=shutil.ignore_patterns(".merrbuild", "*.merr.*"))


def first_and_later_runs(scratch: Path, flags: str = "-O2") -> None:
    ours, plain = sample_in(scratch / "ours"), sample_in(scratch / "plain")
    job = f"CFLAGS='{flags}' {MAIN_JOB}"
    first, unchanged, reworded, baseline, floor = medians(
        7,
        Job(job, ours, "rm -rf .merrbuild parse.merr.*"),
        Job(job, ours),
        Job(job, ours, "sed -i.old 's/cannot be assigned to/&!/' spec.err"),
        Job(f"{GENERATE} && gcc {flags} -o cc {SOURCES}", plain),
        Job(f"{sys.executable} -c 'import merrbuild.commands.build'", ours),
    )
    show(f"first run, C sample, {flags} / plain build", first, baseline, 1.9)
    show("  rerun, nothing changed / first run", unchanged, first, 0.35)
    show("  rerun, message reworded / first run", reworded, first, 0.35)
    print(f"  of each run, {floor.seconds:.2f} s is Python starting and importing")


def many_fragments(scratch: Path) -> None:
    folder = sample_in(scratch / "fragments")
    (folder / "spec.err").write_text("int; ) ::: a spec of the same kind as those below\n")
    shell(f"{MAIN_JOB} --exe cc && mkdir inputs", folder)
    texts = [f"int f{n}(void) {{ return (x{n} + {n}; }}" for n in range(10_000)]
    for count in (1000, 10_000):
        (folder / f"{count}.err").write_text(
            "".join(f"{t} ::: missing ')'\n" for t in texts[:count])
        )
    for number, text in enumerate(texts[:1000]):
        (folder / "inputs" / f"{number}.c").write_text(text + "\n")
    # Running another spec first leaves the program built and these fragments unseen.
    thousand, loop, ten_thousand = medians(
        5,
        Job("merrbuild --bison parse.y 1000.err", folder, MAIN_JOB),
        Job('for f in inputs/*; do ./cc "$f" || true; done', folder),
        Job("merrbuild --bison parse.y 10000.err", folder, MAIN_JOB),
    )
    show("1,000 fragments / serial shell loop", thousand, loop, 1.4)
    show("10,000 fragments / 1,000", ten_thousand, thousand, 11)


def prepare_large(folder: Path) -> int:
    """Writes a spec and a lock of 1,000 examples, and the grammar for Menhir."""
    (folder / "parse.mly").write_text(for_menhir(folder / "parse.y", folder))
    settings = Settings(
        grammar=folder / "parse.y", spec=folder / "spec.err", no_build=True, base=folder
    )
    inputs = read_inputs_so_far(settings, Progress())
    with work_folder(settings, Progress()) as work:
        analysis = analyse(inputs, work, Progress())
        automaton = analysis.automaton
    witnesses = list(error_states(automaton).values())
    fragments = {}
    for witness in islice(witnesses, 0, None, max(1, len(witnesses) // 1000)):
        tokens = (*witness.prefix, next(filter(witness.fails_on, automaton.input_tokens)))
        fragments[" ".join(tokens) + "\n"] = Locked(tokens, {})
    fragments = dict(islice(fragments.items(), 1000))
    settings.spec.write_text(
        "".join(f"{escape(text)}::: message {n}\n" for n, text in enumerate(fragments))
    )
    settings.lock.write_text(Lock("spec.err", fragments).text())
    return automaton.state_count


def large(scratch: Path, given: Path | None) -> None:
    folder = scratch / "large"
    folder.mkdir()
    (folder / "parse.y").write_bytes(given.read_bytes() if given else large_grammar().encode())
    # In a process of its own: a child's peak memory starts from its parent's.
    with ProcessPoolExecutor(1) as pool:
        print(f"large grammar: {pool.submit(prepare_large, folder).result()} states", flush=True)
    automatic = shutil.copytree(folder, scratch / "automatic")
    (automatic / "spec.err").write_text(AUTO + (folder / "spec.err").read_text())
    stand_in, with_auto, bison, suggest, menhir = medians(
        5,
        Job("merrbuild-bison -d parse.y", folder),
        Job("merrbuild-bison -d parse.y", automatic),
        Job("bison -d parse.y", folder),
        Job("merrbuild suggest --no-build parse.y none.err", folder, "rm -rf .merrbuild"),
        Job("menhir --lalr --list-errors parse.mly", folder),
    )
    show("merrbuild-bison, 1,000 examples / bison", stand_in, bison, 1.9)
    show("  with %fallback auto / bison", with_auto, bison, 2.3)
    show("suggest --no-build / menhir --list-errors", suggest, menhir, 1.2)
    if not given:
        one_diagnosis(folder)
        one_large_fix(folder)


def reading_on(scratch: Path) -> None:
    for name in ("blocks", "c"):
        three_mistakes(sample_in(scratch / name, SAMPLE.with_name(name)))
    one_fix(scratch / "c")


def main() -> None:
    given = [Path(name) for name in sys.argv[1:]]
    grammar = next((path for path in given if path.suffix != ".c"), None)
    programs = [path for path in given if path.suffix == ".c"]
    with tempfile.TemporaryDirectory() as temporary:
        scratch = Path(temporary)
        if programs or not given:
            compare(sample_in(scratch / "quality"), GENERATE, SOURCES, programs)
        if not given:
            first_and_later_runs(scratch)
            first_steps(scratch / "starting", SAMPLE.parent / "blocks")
            many_fragments(scratch)
            valid_input(sample_in(scratch / "instructions"), GENERATE, SOURCES)
            reading_on(scratch)
        if grammar or not given:
            large(scratch, grammar)


if __name__ == "__main__":
    main()
