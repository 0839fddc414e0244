"""Runs clang-tidy on the .cc files that are named, in the checkout. For tools/checks/clang-tidy.

Standard input is the JSON of `bazel aquery`, which becomes compile_commands.json.

Nearly all of clang-tidy's time goes into the libraries' headers, so it gets many files as one
translation unit. Files whose private names might clash are kept apart. That is only a guess from
their text: a batch that fails to compile is split, down to single files if need be.
"""

import functools
import json
import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

BATCH_SIZE = 30
GCC_ONLY_FLAGS = {"-fno-canonical-system-headers"}
INCLUDE = re.compile(r'^#include "(.+)"', re.MULTILINE)
ANONYMOUS_NAMESPACE = re.compile(r"^namespace \{$.*?^\}  // namespace$", re.MULTILINE | re.DOTALL)
# clang-format starts a line with a word only for a declaration at namespace scope.
DECLARATION = re.compile(
    r"^(?:(?:class|struct|enum class|enum) (\w+)|(?!namespace)\w.*? [*&]?(\w+)(?:\(|\[| =))",
    re.MULTILINE,
)


def write_compile_commands() -> dict[str, list[str]]:
    """Returns the compiler's command line for each file."""
    commands = {}
    for action in json.load(sys.stdin)["actions"]:
        words = [word for word in action["arguments"] if word not in GCC_ONLY_FLAGS]
        commands[words[words.index("-c") + 1]] = words
    entries = [
        {"directory": os.getcwd(), "file": file, "arguments": words}
        for file, words in commands.items()
    ]
    Path("compile_commands.json").write_text(json.dumps(entries, indent=1))
    return commands


def declared_in(text: str) -> set[str]:
    return {type_name or other for type_name, other in DECLARATION.findall(text)}


@functools.cache
def private_names(file: str) -> set[str]:
    text = Path(file).read_text()
    main = {"main"} & declared_in(text)
    return main | declared_in("\n".join(ANONYMOUS_NAMESPACE.findall(text)))


@functools.cache
def visible_names(file: str) -> set[str]:
    text = Path(file).read_text()
    headers = filter(os.path.exists, INCLUDE.findall(text))
    return declared_in(text).union(*map(visible_names, headers))


def may_clash(a: str, b: str) -> bool:
    return bool(private_names(a) & visible_names(b) or private_names(b) & visible_names(a))


def pack(files: Iterable[str]) -> list[list[str]]:
    batches: list[list[str]] = []
    for file in sorted(files):
        for batch in batches:
            if len(batch) < BATCH_SIZE and not any(may_clash(file, other) for other in batch):
                batch.append(file)
                break
        else:
            batches.append([file])
    return batches


def lint(batch: list[str], commands: dict[str, list[str]]) -> bool:
    """Prints the findings, and says whether there are none."""
    # Targets differ only in their include paths, and the longest command has them all.
    words = max(commands.values(), key=lambda words: words.count("-isystem"))
    with tempfile.NamedTemporaryFile("w", suffix=".cc") as unit:
        unit.writelines(f'#include "{file}"\n' for file in batch)
        unit.flush()
        tidy = ["clang-tidy-19", "--quiet", "--config-file=.clang-tidy", unit.name]
        flags = words[1 : words.index("-MD")] + words[words.index("-iquote") : words.index("-c")]
        done = subprocess.run([*tidy, "--", *flags, "-w"], capture_output=True, text=True)
    if done.returncode == 0:
        return True
    if "[clang-diagnostic-error]" in done.stdout and len(batch) > 1:
        error = next(line for line in done.stdout.splitlines() if "clang-diagnostic-error" in line)
        print(f"Splitting a batch, which costs time, because of {error}", flush=True)
        results = [lint(half, commands) for half in (batch[::2], batch[1::2])]
        return all(results)
    print(done.stdout or done.stderr, flush=True)
    return False


def main() -> int:
    commands = write_compile_commands()
    batches = pack(sys.argv[1:])
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        results = list(pool.map(lambda batch: lint(batch, commands), batches))
    print(f"clang-tidy read {len(sys.argv) - 1} files in {len(batches)} batches.")
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
