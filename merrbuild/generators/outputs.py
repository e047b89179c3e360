"""Running a generator with merrbuild's own arguments, and remembering what it made."""

import json
import shutil
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from merrbuild.diagnostics import InputError, ToolError
from merrbuild.generators.base import Generated, Generator
from merrbuild.grammar.sections import Grammar, without_output_names
from merrbuild.progress import Progress
from merrbuild.system.failure_causes import crash_of, machine_fault
from merrbuild.system.files import digest, read_text, to_bytes, to_text, write_text
from merrbuild.system.templates import installation_stamp
from merrbuild.system.temporary_folders import scratch_folder
from merrbuild.system.tools import identity

PREFIX = "merrbuild-parser"
TOKEN_HEADER = f"{PREFIX}.tab.h"


class Products(NamedTuple):
    generated: Generated
    companions: Mapping[str, str]
    """The other C files that the parser needs, by name."""


def generate(
    generator: Generator,
    grammar: Grammar,
    flags: Sequence[str],
    store: Path,
    progress: Progress,
    program: str = "",
) -> Products:
    command = generator.command_as(program)
    key = digest(installation_stamp(), identity(command), grammar.name, grammar.text, *flags)
    if stored := load(store, key):
        return stored
    with (
        progress.stage(f"running {generator.name}"),
        scratch_folder() as temporary,
    ):
        cwd, scratch = temporary / "out", temporary / temporary.name
        cwd.mkdir()
        confined = without_output_names(grammar)
        original = cwd / Path(grammar.name).name
        write_text(original, confined.text)
        arguments = [*flags, *generator.standalone_arguments(PREFIX), f"./{original.name}"]
        call = generator.understand(command, arguments, cwd)
        if call.grammar_index != len(arguments) - 1:
            raise InputError(
                f"with --yacc-flags '{' '.join(flags)}', {generator.name} would make no parser",
                "give only options that shape the parser, and no file",
            )
        outcome = generator.generate(call, confined, scratch)
        said = to_text(outcome.stdout + outcome.stderr).replace(f"./{original.name}", grammar.name)
        crash, fault = crash_of(generator.name, outcome.status), machine_fault(outcome.status, said)
        if not outcome.generated and (crash or fault):
            remedy = fault or "see whether it works by itself, or a limit (ulimit -a) stops it"
            raise ToolError(crash or f"{generator.name} could not finish", remedy, output=said)
        if not outcome.generated:
            raise ToolError(
                f"{generator.name} refused the grammar",
                "correct the grammar, or give the flags that it needs with --yacc-flags",
                file=grammar.name,
                output=said,
            )
        companions = {
            path.name: read_text(path)
            for path in sorted(cwd.iterdir())
            if path.suffix in (".c", ".h", ".hh", ".hpp", ".i") and path != outcome.code_path
        }
    if said:
        progress.note(f"{generator.name} says:\n{said.rstrip()}")
    code = generator.self_contained(outcome.generated.code, TOKEN_HEADER)
    products = Products(outcome.generated._replace(code=code), companions)
    save(store, key, products)
    return products


def save(store: Path, key: str, products: Products) -> None:
    """The index carries a digest of both files, so a damaged store is never read."""
    shutil.rmtree(store, ignore_errors=True)
    store.mkdir(parents=True)
    fields = products.generated._asdict()
    report = to_bytes(fields.pop("report"))
    (store / "parser.output").write_bytes(report)
    index = {"generated": fields, "companions": products.companions}
    body = json.dumps(index)
    write_text(store / "index", f"{key} {digest(report, body)}\n{body}")


def load(store: Path, key: str) -> Products | None:
    try:
        head, body = (store / "index").read_text().split("\n", 1)
        report = (store / "parser.output").read_bytes()
    except (OSError, ValueError):
        return None
    if head != f"{key} {digest(report, body)}":
        return None
    index = json.loads(body)
    generated = Generated(**index["generated"], report=to_text(report))
    return Products(generated, index["companions"])
