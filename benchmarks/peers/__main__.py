"""Runs one peer in a process of its own, and prints its Answer: MODULE REQUEST.json SECONDS."""

import dataclasses
import importlib
import json
import sys
from pathlib import Path

from benchmarks.peers.market import Market

if __name__ == "__main__":
    module, path, limit = sys.argv[1:]
    peer = importlib.import_module(f"benchmarks.peers.{module}")
    answer = peer.solve(Market(json.loads(Path(path).read_bytes())), float(limit))
    json.dump(dataclasses.asdict(answer), sys.stdout)
