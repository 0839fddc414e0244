"""Turns the JSON of `bazel aquery`, on standard input, into a compile database for Clang's tools.

Usage: compile_commands.py EXECUTION_ROOT
"""

import json
import sys

GCC_ONLY_FLAGS = {"-fno-canonical-system-headers"}


def main() -> None:
    commands = {}
    for action in json.load(sys.stdin)["actions"]:
        arguments = [word for word in action["arguments"] if word not in GCC_ONLY_FLAGS]
        file = arguments[arguments.index("-c") + 1]
        commands[file] = {"directory": sys.argv[1], "file": file, "arguments": arguments}
    json.dump(list(commands.values()), sys.stdout, indent=1)


if __name__ == "__main__":
    main()
