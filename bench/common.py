"""Runs the release build and measures it."""
import itertools
import json
import os
import pathlib
import random
import subprocess
import time

ROOT = pathlib.Path(__file__).resolve().parent.parent
BINARY = os.environ.get("ARITHZETA", str(ROOT / "target/release/arithzeta"))
GENUS_2 = "x^5+3*x^4+3*x^3+5*x^2-8*x+6"
GENUS_3 = "x^7-5*x^6-7*x^5+7*x^4-4*x^3-4*x^2-9*x-6"


def dense(variables, degree, seed=1, size=9):
    """A form with every monomial, and coefficients up to `size`."""
    rng = random.Random(seed)
    monomials = itertools.combinations_with_replacement("xyzwuv"[:variables], degree)
    return "".join(f"{rng.choice([-1, 1]) * rng.randint(1, size):+}*{'*'.join(m)}" for m in monomials)


def run(*arguments, threads=1, prefix=()):
    """The JSON lines of one run, or None if it was refused, and its elapsed seconds."""
    start = time.perf_counter()
    done = subprocess.run([*prefix, BINARY, *map(str, arguments), "--json", "--threads", str(threads)], capture_output=True)
    seconds = time.perf_counter() - start
    if done.returncode not in (0, 3):
        raise SystemExit(f"{arguments}: {done.stderr.decode()}")
    return ([json.loads(line) for line in done.stdout.splitlines()] if done.returncode == 0 else None), seconds


def best(*arguments, budget=1.0, **options):
    """The quickest of up to five runs, as many as fit the budget in seconds."""
    runs = [run(*arguments, **options)]
    while len(runs) < 5 and sum(seconds for _, seconds in runs) < budget:
        runs.append(run(*arguments, **options))
    return min(runs, key=lambda outcome: outcome[1])


def row(*cells):
    print("| " + " | ".join(f"{cell:.3g}" if isinstance(cell, float) else str(cell) for cell in cells) + " |", flush=True)


def heading(*cells):
    print()
    row(*cells)
    print("|---" * len(cells) + "|")
