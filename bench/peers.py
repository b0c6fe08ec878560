#!/usr/bin/env python3
"""Times arithzeta beside other programs in the same run, on one thread, and compares the answers.

A peer that is not found or named is left out. PARI and Sage's curves install from packages:

    apt-get install pari-gp
    python3 -m venv peers
    peers/bin/pip install passagemath-{schemes,ntl,flint,pari,singular,modules,linbox,symbolics,repl}
    peers/bin/python bench/peers.py --smalljac ~/smalljac/lpdata

Any other program can be timed on a sweep of a curve y^m = f. Its command may use {m}, {f}, {bound} and {coefficients}, which
lists those of f from the constant up, with commas. It prints a line `p,a_1,...` for each prime that it answers at:

    bench/peers.py --program rforest picard-traces './driver {m} {bound} {coefficients}'

Times are CPU seconds, and the least of up to five runs. They include starting a program, except for PARI and Sage.
"""
import argparse
import itertools
import json
import pathlib
import re
import resource
import shlex
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from typing import NamedTuple

sys.dont_write_bytecode = True
from common import BINARY, GENUS_2, GENUS_3, dense, heading, row  # noqa: E402

try:
    import passagemath_schemes as sage
except ImportError:
    sage = None

# For each prime, the first coefficients a_1, a_2, ... of the L-polynomial.
Answers = dict[int, list[int]]
Timed = tuple[Answers, float]
# Runs are repeated until they have taken this many seconds.
BUDGET = 8


class Job(NamedTuple):
    title: str
    # The question is `zeta` or `count`, at a prime or at all those below a bound.
    question: str
    equation: str
    size: int
    is_sweep: bool = False
    options: tuple[str, ...] = ()

    def cover(self) -> tuple[int, str]:
        """The m and the f of y^m = f."""
        m, f = re.fullmatch(r"y\^(\d+)=(.*)", self.equation).groups()
        return int(m), f


def traces(title: str, equation: str, bound: int) -> Job:
    return Job(title, "count", equation, bound, True, ("--smooth-model",))


ELLIPTIC, PICARD = "y^2=x^3+2*x+105", "y^3=2*x^4+3*x^3+5*x^2+7*x+11"
JOBS = {
    "quartic": Job("plane quartic, p = 65537", "zeta", dense(3, 4), 65537),
    "quintic": Job("plane quintic, p = 257", "zeta", dense(3, 5), 257),
    "k3": Job("quartic K3 surface, p = 23", "zeta", dense(4, 4, 2), 23),
    "genus1": Job("elliptic curve, p ≈ 2^32", "zeta", ELLIPTIC, 4294967311),
    "genus1-large": Job("elliptic curve, p = 2^61 − 1", "zeta", ELLIPTIC, 2**61 - 1),
    "genus1-square": Job("elliptic curve, q = p² ≈ 2^80", "zeta", "y^2=x^3+g*x+105", 2**40 + 15, False, ("-q", f"{2**40 + 15}^2", "--modulus", "g^2+1")),
    "genus2-small": Job("genus 2, p = 10007", "zeta", f"y^2={GENUS_2}", 10007),
    "genus2": Job("genus 2, p ≈ 2^24", "zeta", f"y^2={GENUS_2}", 16777259),
    "genus3": Job("genus 3, p ≈ 2^24", "zeta", f"y^2={GENUS_3}", 16777259),
    "picard": Job("y³ = quartic, p = 100003", "zeta", PICARD, 100003),
    "genus1-sweep": Job("elliptic curve, every p < 2^22", "zeta", ELLIPTIC, 2**22, True),
    "genus1-long-sweep": Job("elliptic curve, every p < 2^26", "zeta", ELLIPTIC, 2**26, True),
    "genus2-sweep": Job("genus 2, every p < 2^18", "zeta", f"y^2={GENUS_2}", 2**18, True),
    "genus2-traces": traces("traces in genus 2, every p < 2^20", "y^2=2*x^6+3*x^5+5*x^4+7*x^3+11*x^2+13*x+17", 2**20),
    "genus3-traces": traces("traces in genus 3, every p < 2^18", "y^2=2*x^8+3*x^7+5*x^6+7*x^5+11*x^4+13*x^3+17*x^2+19*x+23", 2**18),
    "picard-traces": traces("traces of y³ = quartic, every p < 2^18", PICARD, 2**18),
    "fifth-root-traces": traces("traces of y⁵ = cubic, every p < 2^17", "y^5=2*x^3+3*x^2+5*x+7", 2**17),
    "mirror-traces": Job("traces of the mirror quintic, every p < 2^14", "count", "x*y*z*w*(x+y+z+w-10)+1", 2**14, True, ("--ambient", "torus")),
}


def execute(command: list, **options) -> tuple[str, float]:
    """The output of a program, and the CPU time that it and its children took."""
    def used() -> float:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime
    before = used()
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    if done.returncode != 0:
        sys.exit(f"{command[0]} ended with status {done.returncode}: {done.stderr[-500:]}")
    return done.stdout, used() - before


def table(text: str) -> Answers:
    """The lines `p,a_1,...` of a text."""
    lines = (line.split(",") for line in text.splitlines() if re.fullmatch(r"\d+(,-?\d+)+", line))
    return {int(p): list(map(int, rest)) for p, *rest in lines}


def terms(polynomial: str, variables: str) -> dict[tuple[int, ...], int]:
    """The coefficients of a sum of monomials, by their exponents."""
    found = {}
    for sign, term in re.findall(r"([+-]?)([^+-]+)", polynomial):
        exponents = tuple(sum(int(e or 1) for e in re.findall(rf"{name}(?:\^(\d+))?", term)) for name in variables)
        found[exponents] = int(sign + (re.match(r"\d*", term)[0] or "1"))
    return found


def ours(job: Job, kernel: list[str]) -> Timed:
    is_table = job.is_sweep and job.question == "zeta"
    field = ["--primes", f"..{job.size}"] if job.is_sweep else [] if "-q" in job.options else ["-p", job.size]
    output, seconds = execute([BINARY, job.question, job.equation, *field, *job.options, *kernel, "--threads", 1,
                               "--format", "lpdata" if is_table else "json"])
    if is_table:
        return table(output), seconds
    results = [json.loads(line) for line in output.splitlines()]
    if job.question == "zeta":
        return {job.size: [int(c) for c in results[0]["lpoly"][1:]]}, seconds
    # The torus of the mirror quintic has ((p − 1)^4 − 1)/p points, less a trace.
    rest = (lambda p: ((p - 1) ** 4 - 1) // p) if "torus" in job.options else (lambda p: p + 1)
    return {line["p"]: [int(line["counts"][0]) - rest(line["p"])] for line in results if "counts" in line}, seconds


def pari(work: str, show: str) -> Callable[[Job], Timed]:
    """A peer that does some work in gp on a polynomial f and a size n, and then prints it as a table."""
    def compute(job: Job) -> Timed:
        f = job.equation.partition("=")[2] or 0
        script = f"f = {f}; n = {job.size}; gettime(); A = {work}; print(gettime()); {show}\n"
        output = execute(["gp", "-qf", "-s", "1G", "-D", "nbthreads=1"], input=script)[0]
        return table(output.translate(dict.fromkeys(map(ord, "[] ")))), max(int(output.split()[0]), 1) / 1000
    return compute


def passagemath(job: Job) -> Timed:
    m, f = job.cover()
    f = sage.PolynomialRing(sage.GF(job.size), "x")(f)
    curve = sage.HyperellipticCurve(f) if m == 2 else sage.CyclicCover(m, f)
    start = time.process_time()
    polynomial = curve.frobenius_polynomial()
    return {job.size: [int(c) for c in reversed(polynomial.list())][1:]}, time.process_time() - start


def with_files(command: Callable[[pathlib.Path, pathlib.Path], list], given: str, written: str = "output") -> tuple[str, float]:
    """The file that a program writes from one that it reads, and its time."""
    with tempfile.TemporaryDirectory() as name:
        folder = pathlib.Path(name)
        (folder / "input").write_text(given)
        seconds = execute(command(folder / "input", folder / "output"))[1]
        return (folder / written).read_text(), seconds


def smalljac(program: str, job: Job) -> Timed:
    f = job.cover()[1]
    output, seconds = with_files(lambda _, prefix: [program, prefix, f, job.size, 1], "", "output_lpdata.txt")
    return table(output), seconds


def form_of(job: Job) -> tuple[int, int, dict[tuple[int, ...], int]]:
    """The number of variables, the degree and the terms of a hypersurface."""
    form = terms(job.equation, "xyzw" if "w" in job.equation else "xyz")
    exponents = next(iter(form))
    return len(exponents), sum(exponents), form


def toric(program: str, job: Job) -> Timed:
    variables, degree, form = form_of(job)
    n = variables - 1
    sides = [[int(i == j) for j in range(n)] for i in range(n)] + [[-1] * n]
    fields = ["job", [list(u[:n]) for u in form], list(form.values()), sides, [0] * n + [degree], job.size]
    output, seconds = with_files(lambda given, found: [program, given, found], ":".join(map(str, fields)) + "\n")
    return {job.size: json.loads(output.split(":")[-1])[::-1][1:]}, seconds


def controlled_reduction(program: str, job: Job) -> Timed:
    """For a plane quartic at a prime above 17, where two digits suffice."""
    form = form_of(job)[2]
    listed = " ".join(str(form.get(u, 0)) for u in itertools.product(range(5), repeat=3) if sum(u) == 4)
    given = f"{job.size}\n3\n2\n4\n[{listed}]\n[2 2]\n[4 3 2 2 2 2 2]\n"
    output, seconds = with_files(lambda given, found: [program, 1, given, found], given)
    polynomial = re.findall(r"\[([-\d ]+)\]", output)[-1]
    return {job.size: [int(c) for c in polynomial.split()][::-1][1:]}, seconds


def named_program(command: str, job: Job) -> Timed:
    m, f = job.cover()
    by_degree = terms(f, "x")
    coefficients = ",".join(str(by_degree.get((i,), 0)) for i in range(max(by_degree)[0] + 1))
    output, seconds = execute([word.format(m=m, f=f, bound=job.size, coefficients=coefficients) for word in shlex.split(command)])
    return table(output), seconds


def pairings(arguments: argparse.Namespace) -> list[tuple[str, str, Callable[[Job], Timed]]]:
    """The name of each job with that of a peer that can do it, and the way to run that."""
    found = []

    def add(peer: str, compute: Callable[[Job], Timed], *jobs: str) -> None:
        found.extend((job, peer, compute) for job in jobs)

    if arguments.controlledreduction:
        add("controlledreduction", lambda job: controlled_reduction(arguments.controlledreduction, job), "quartic")
    if arguments.toric:
        add("ToricControlledReduction", lambda job: toric(arguments.toric, job), "quintic", "k3")
    if shutil.which("gp"):
        whole = "print(concat(n, Vec(A)[^1]))"
        add("PARI `ellap`", pari("x^2 - ellap(ellinit(ellfromeqn(y^2 - f)), n) * x + n", whole), "genus1", "genus1-large")
        over_square = "x^2 - ellap(ellinit([ffgen(Mod(1, n) * (g^2 + 1)), 105])) * x + n^2"
        add("PARI `ellap`", pari(over_square, whole), "genus1-square")
        add("PARI `hyperellcharpoly`", pari("hyperellcharpoly(Mod(1, n) * f)", whole), "genus2-small")
        each = "forprime(p = 37, n, print([p, -A[p]]))"
        add("PARI `hgmcoefs`", pari("hgmcoefs(hgminit([1, 2, 3, 4] / 5), 32, n)", each), "mirror-traces")
    if sage:
        add("hypellfrob, in Sage", passagemath, "genus2", "genus3")
        add("Sage's cyclic covers", passagemath, "picard")
    if arguments.smalljac:
        add("smalljac", lambda job: smalljac(arguments.smalljac, job), "genus1-sweep", "genus1-long-sweep", "genus2-sweep")
    for peer, jobs, command in arguments.program:
        add(peer, lambda job, command=command: named_program(command, job), *jobs.split(","))
    return found


def side_by_side(runs: list[Callable[[], Timed]]) -> list[Timed]:
    """The quickest run of each. They take turns, so that both meet the machine in the same state."""
    rounds = [[run() for run in runs]]
    while len(rounds) < 5 and sum(seconds for each in rounds for _, seconds in each) < BUDGET:
        rounds.append([run() for run in runs])
    return [min(own, key=lambda timed: timed[1]) for own in zip(*rounds)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("jobs", nargs="*", metavar="JOB", help=f"any of {', '.join(JOBS)}; by default all")
    parser.add_argument("--kernel", help="the kernel that arithzeta is to use")
    parser.add_argument("--smalljac", metavar="PATH", help="smalljac's program lpdata")
    parser.add_argument("--controlledreduction", metavar="PATH", help="controlledreduction's program frob")
    parser.add_argument("--toric", metavar="PATH", help="ToricControlledReduction's program readfile")
    parser.add_argument("--program", nargs=3, action="append", default=[], metavar=("NAME", "JOBS", "COMMAND"),
                        help="any other program, for some sweeps whose names are joined by commas")
    arguments = parser.parse_args()
    pairs = pairings(arguments)
    for name in [*arguments.jobs, *(name for name, *_ in pairs)]:
        if name not in JOBS:
            parser.error(f"there is no job {name}")
    kernel = ["--kernel", arguments.kernel] if arguments.kernel else []
    heading("job", "peer", "its seconds", "ours", "speed-up", "primes compared")
    for name, peer, compute in pairs:
        if arguments.jobs and name not in arguments.jobs:
            continue
        job = JOBS[name]
        (expected, theirs), (found, own) = side_by_side([lambda: compute(job), lambda: ours(job, kernel)])
        if not expected:
            sys.exit(f"{job.title}: {peer} gave no answer")
        for p, coefficients in expected.items():
            # A sweep of traces has only the first of those that a peer may print.
            length = 1 if job.question == "count" else len(coefficients)
            if found.get(p, [])[:length] != coefficients[:length]:
                sys.exit(f"{job.title}: at p = {p} we find {found.get(p)}, but {peer} finds {coefficients}")
        row(job.title, peer, theirs, own, theirs / own, len(expected))


if __name__ == "__main__":
    main()
