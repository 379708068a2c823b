"""Serves a peer through two pipes: `main.py MODULE.CLASS QUESTIONS ANSWERS`.

The first line of JSON builds it, and each later one is [method, argument].
"""
import importlib
import json
import sys

with open(sys.argv[2]) as questions, open(sys.argv[3], "w") as answers:
    module, name = sys.argv[1].split(".")
    peer = getattr(importlib.import_module(module), name)(**json.loads(questions.readline()))
    for line in questions:
        method, argument = json.loads(line)
        print(json.dumps(getattr(peer, method)(argument)), file=answers, flush=True)
