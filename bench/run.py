#!/usr/bin/env python3
"""Prints the tables of docs/performance.md and docs/embedding.md.

Usage, after `cargo build --release`: bench/run.py [TABLE...]
"""
import itertools
import json
import math
import pathlib
import random
import statistics
import subprocess
import sys
import tempfile
import time

sys.dont_write_bytecode = True
from common import BINARY, GENUS_2, GENUS_3, ROOT, best, dense, heading, row, run  # noqa: E402

CUBIC, QUARTIC, K3 = dense(3, 3), dense(3, 4), dense(4, 4)


def speed():
    heading("job", "p", "engine", "seconds with AVX2", "with the best kernel", "workspace, KiB")
    for name, equation, p, *more in [
        ("plane quartic", QUARTIC, 65537), ("plane quartic", QUARTIC, 16777259), ("plane quintic", dense(3, 5), 257),
        ("plane sextic", dense(3, 6), 257), ("plane octic", dense(3, 8), 257, "--memory", "32MiB"),
        ("elliptic curve", "y^2=x^3+314159*x+271828", 2**61 - 1),
        ("genus 2", f"y^2={GENUS_2}", 16777259), ("genus 2", f"y^2={GENUS_2}", 4294967311),
        ("genus 3, hyperelliptic", f"y^2={GENUS_3}", 16777259), ("quartic K3", K3, 23),
        ("quartic K3, `--memory 4MiB`", K3, 1009, "--memory", "4MiB"),
        ("cubic threefold", dense(5, 3), 23), ("cubic fourfold", dense(6, 3), 31),
        ("elliptic curve", "y^2=x^3+314159*x+271828", "..2^20"), ("genus 2", f"y^2={GENUS_2}", "..2^18"),
        ("genus 3, hyperelliptic", f"y^2={GENUS_3}", "..2^16"), ("plane quartic", QUARTIC, "..2^13"),
    ]:
        job = ["zeta", equation, "--primes" if isinstance(p, str) else "-p", p, *more]
        results, seconds = best(*job, "--kernel", "avx2")
        row(name, p, results[-1]["algorithm"], seconds, best(*job)[1], results[-1]["workspace_bytes"] // 1024)


def traces():
    heading("job", "engine", "formula", "seconds")
    for name, equation, *where in [
        ("genus 2, all p < 2^20", f"y^2={GENUS_2}", "--primes", "..2^20"),
        ("hyperelliptic of genus 4, all p < 2^16", "y^2=x^9+3*x^5+x^2-x+7", "--primes", "..2^16"),
        ("y⁷ = quartic, all p < 2^16", "y^7=x^4+3*x^2-x+7", "--primes", "..2^16"),
        ("plane quartic, all p < 2^15", QUARTIC, "--primes", "..2^15"),
        ("plane sextic, all p < 2^13", dense(3, 6), "--primes", "..2^13"),
        ("K3 double plane, all p < 2^13", f"w^2={dense(3, 6)}", "--ambient", "weighted", "--primes", "..2^13"),
        ("Schoen's quintic, all p < 2^14", "x^5+y^5+z^5+w^5+v^5-5*x*y*z*w*v", "--primes", "..2^14"),
        ("quartic K3 with a node, p = 10007", f"w^2*({dense(3, 2)})+w*({CUBIC}){QUARTIC}", "-p", 10007),
        ("hyperelliptic of genus 20, p = 10000019", "y^2=x^41+x^7+x+3", "-p", 10000019),
    ]:
        results, seconds = best("count", equation, *where, "--kernel", "avx2")
        main = max(results[-20:], key=lambda result: (result["algorithm"] != "none", result["digits"]))
        row(name, main["algorithm"], main.get("formula", ""), seconds)


def cohomology():
    """The seed of each form is the first for which it is smooth."""
    heading("job", "p", "`--memory`", "engine", "seconds", "workspace, MiB")
    for name, variables, degree, p, bound in [
        ("quartic K3", 4, 4, 3, "64MiB"), ("quartic K3", 4, 4, 5, "64MiB"), ("quintic surface", 4, 5, 7, "256MiB"),
        ("quintic surface", 4, 5, 101, "256MiB"), ("cubic fourfold", 6, 3, 11, "256MiB"), ("cubic fourfold", 6, 3, 17, "256MiB"),
    ]:
        jobs = (["zeta", dense(variables, degree, seed, p - 1), "-p", p, "--memory", bound] for seed in range(1, 20))
        job = next(job for job in jobs if run("plan", *job, "--formula", "cartier")[0])
        [result], seconds = best(*job)
        assert "it is smooth" in result["basis"]
        row(name, p, bound, result["algorithm"], seconds, result["workspace_bytes"] / 2**20)


def varieties():
    """The seed of each form is the first for which some formula serves the variety."""
    heading("variety", "p", "formula", "seconds", "workspace, MiB")
    torus = ["--ambient", "torus"]

    def cube(seed):
        rng = random.Random(seed)
        monomials = itertools.product(["a^2", "a*b", "b^2"], ["c^2", "c*d", "d^2"], ["e^2", "e*f", "f^2"])
        return ["+".join(f"{rng.randint(1, 9)}*{'*'.join(m)}" for m in monomials), "--vars", "a,b;c,d;e,f"]

    for name, equations, primes in [
        ("K3 of degree 6", lambda seed: [dense(5, 2, seed), dense(5, 3, seed)], [3, 23, 101]),
        ("K3 of degree 8", lambda seed: [dense(6, 2, 3 * seed + i) for i in range(3)], [53, 10007]),
        ("K3 in (P¹)³", cube, [3, 101]),
        ("quartic with a node", lambda seed: ["+".join(f"w^{4 - d}*({dense(3, d, seed)})" for d in (2, 3, 4))], [5]),
        ("cubic fourfold with a node", lambda seed: [f"v*({dense(5, 2, seed)})+{dense(5, 3, seed)}"], [11]),
        ("Schoen's quintic", lambda seed: ["x^5+y^5+z^5+w^5+v^5-5*x*y*z*w*v"], [101, 1000003]),
        ("a conifold with a factor of degree 4", lambda seed: ["x+y+1/(x*y)+z+w+1/(z*w)=6", *torus], [1009]),
        ("a conifold with a factor of degree 8", lambda seed: ["x+1/x+y+1/y+z+1/z+w+1/w=8", *torus], [101]),
    ]:
        for p in primes:
            jobs = (["zeta", *equations(seed), "-p", p, "--memory", "256MiB" if p == 3 else "64MiB"] for seed in range(1, 20))
            job = next(job for job in jobs if (run("plan", *job, "--time-limit", "20s")[0] or [{}])[0].get("formula"))
            [result], seconds = best(*job)
            row(name, p, result["formula"], seconds, result["workspace_bytes"] / 2**20)


def tiny():
    """Each coefficient is drawn from the field. The plan passes over the singular varieties that would take long."""
    def form(variables, degree, p, seed):
        rng = random.Random(seed)
        return "+".join(f"{rng.randrange(p)}*{'*'.join(m)}" for m in itertools.combinations_with_replacement("xyzwuv"[:variables], degree))

    def smooth_ones(variables, degree, count):
        jobs = (["zeta", form(variables, degree, 2, seed), "-p", 2, "--kernel", "avx2", "--time-limit", "20s"] for seed in itertools.count())
        outcomes = (best(*job, budget=0.3) for job in jobs if (run("plan", *job)[0] or [{}])[0].get("estimated_seconds", 99) < 5)
        return list(itertools.islice((seconds for results, seconds in outcomes if results and results[0].get("lpoly")), count))

    heading("job", "median seconds", "most seconds")
    for name, variables, degree, count in [("quartic surfaces", 4, 4, 40), ("cubic fourfolds", 6, 3, 10)]:
        times = smooth_ones(variables, degree, count)
        row(f"`zeta` of {count} smooth {name} over F_2", statistics.median(times), max(times))
    for p, count in [(2, 40), (3, 10)]:
        outcomes = (run("zeta", form(4, 4, p, seed), "-p", p, "--kernel", "avx2", "--time-limit", "2m") for seed in itertools.count())
        times = [seconds if results else math.inf for results, seconds in itertools.islice((own for own in outcomes if not own[0] or "lpoly" not in own[0][0]), count)]
        answered = [seconds for seconds in times if seconds < math.inf]
        row(f"`zeta` of {len(answered)} of {count} singular quartic surfaces over F_{p}", statistics.median(answered), max(answered))
    rng = random.Random(1)
    side = lambda degree: "+".join(f"x^{i}" for i in range(degree + 1) if i == degree or rng.random() < 0.5)
    plane = next(own for own in (form(3, 9, 2, seed) for seed in itertools.count()) if run("count", own, "-p", 2, "--only", "smooth")[0])
    for name, curve in [("hyperelliptic curve", f"y^2+({side(31)})*y={side(61)}"), ("plane curve", plane)]:
        [result], seconds = run("zeta", curve, "-p", 2, "--kernel", "avx2", "--memory", "32MiB")
        row(f"`zeta` of a {name} of genus {result['genus']} over F_2, in 32 MiB", seconds, "")


def census():
    """Needs GNU time. Each member is drawn from the smooth ones of its kind, and is computed afresh if it comes again. The JSON is thrown away."""
    rng = random.Random(1)
    digits = lambda p, count: [rng.randrange(p) for _ in range(count)]
    form = lambda variables, degree: "+".join("*".join(m) for m in itertools.combinations_with_replacement("xyzw"[:variables], degree) if rng.random() < 0.5) or "x"
    heading("members", "seconds", "peak RSS, MiB", "speed-up of two threads", "of two processes")
    with tempfile.TemporaryDirectory() as folder:
        path = f"{folder}/members"
        for name, count, draw, options in [
            ("hyperelliptic curves of genus 3 over F_3", 10**6, lambda: str(digits(3, 8) + [rng.randint(1, 2)]), ["--curves", path, "-p", "3"]),
            ("plane quartics over F_2", 20000, lambda: form(3, 4), ["--batch", path, "-p", "2", "--vars", "x,y,z"]),
            ("quartic surfaces over F_2", 500, lambda: form(4, 4), ["--batch", path, "-p", "2", "--vars", "x,y,z,w"]),
        ]:
            drawn = [draw() for _ in range(min(4 * count, 50000))]
            pathlib.Path(path).write_text("\n".join(drawn))
            smooth = [drawn[result.get("curve", result.get("member")) - 1] for result in run("count", *options, "--only", "smooth")[0]]
            pathlib.Path(path).write_text("\n".join(rng.choices(smooth, k=count)))

            def timed(threads, processes=1):
                job = ["time", "-f%M", BINARY, "zeta", *options, "--json", "--kernel", "avx2", "--memory", "32MiB", "--threads", str(threads)]
                start = time.perf_counter()
                started = [subprocess.Popen(job, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) for _ in range(processes)]
                reports = [own.communicate()[1].split() for own in started]
                assert all(report[:2] == [str(count), "done,"] for report in reports), reports
                return time.perf_counter() - start, int(reports[0][-1])
            one, two, apart = map(min, zip(*((timed(1), timed(2), timed(1, 2)) for _ in range(3))))
            row(f"{count:,} {name}", one[0], two[1] / 1024, one[0] / two[0], 2 * one[0] / apart[0])


def models():
    """A canonical curve of genus 6 is a quadric section of the quintic del Pezzo surface, which has five Pfaffians as equations."""
    heading("job", "seconds")
    entries = {(i, j): f"({dense(6, 1, 5 * i + j)})" for i in range(5) for j in range(i + 1, 5)}
    pfaffians = [f"{entries[a, b]}*{entries[c, d]}-{entries[a, c]}*{entries[b, d]}+{entries[a, d]}*{entries[b, c]}"
                 for a, b, c, d in itertools.combinations(range(5), 4)]
    for genus, equations in [(4, [dense(4, 2), dense(4, 3)]), (5, [dense(5, 2, seed) for seed in range(3)]), (6, [*pfaffians, dense(6, 2)])]:
        [result], seconds = best("zeta", ",".join(equations), "-p", 101)
        assert result["genus"] == genus
        row(f"`zeta` of a canonical curve of genus {genus}, p = 101", seconds)
    curve = "y^2+(x^3+1)*y=x^2+x"
    row("`dirichlet --terms 1e6` in genus 2", best("dirichlet", curve, "--terms", "1e6")[1])
    row("`count --primes ..1e6` of the same curve", best("count", curve, "--primes", "..1e6")[1])


def lfunctions():
    """The first curve is the modular curve X_ns^+(13)."""
    heading("curve", "conductor", "rank", "terms", "seconds")
    for name, equation, *field in [
        ("X_ns^+(13), a plane quartic", "(-y-z)*x^3+(2*y^2+z*y)*x^2+(-y^3+z*y^2-2*z^2*y+z^3)*x+2*z^2*y^2-3*z^3*y"),
        ("genus 2", "y^2+(x^2+x+1)*y=x^5+3*x^4+2*x^3-x^2+x"),
        ("genus 2", "y^2=2*x^6+x^5+2*x^4-3*x^3+3*x^2-2*x+3"),
        ("genus 2 over Q(√5)", "y^2+(x^3+1)*y=w*x^2+x", "--field", "w^2-w-1"),
        ("the Fermat quintic, of genus 6", "x^5+y^5+z^5"),
    ]:
        [result], seconds = best("lfunction", equation, *field, "--kernel", "avx2")
        row(name, result["conductor"], result["analytic_rank"], result["terms"], seconds)


def statements():
    heading("job", "seconds")
    twist = "({})*y^2=x^3+(4*t^3+9*t^2-7*t-5)*x+2*t^4-5*t^3-3*t^2-3*t-1"
    for name, *job in [
        ("`picard` proves rank 1 for a quartic", "picard", K3),
        ("`picard` proves rank 1 for a double plane", "picard", "v^2=" + dense(3, 6), "--ambient", "weighted"),
        ("L(E, T) of an elliptic K3 surface over F_101", "lfunction", "y^2=x^3+(t^8+3*t^5+t+2)*x+t^12+5*t^7+t^2+3*t+1", "-p", 101, "--function-field", "t"),
        ("L(E, T) of a quadratic twist over F_7", "lfunction", twist.format("3*t^4+3*t^3+4*t^2+2*t+6"), "-p", 7, "--function-field", "t"),
        ("`matrix` in genus 2 modulo 1000003^3", "matrix", "y^2=x^5+2*x^3-x+1", "-p", 1000003, "--digits", 3),
        ("`matrix` of a plane quartic modulo 10007^3", "matrix", dense(3, 4), "-p", 10007, "--digits", 3),
        ("`matrix` of a double plane modulo 31^3", "matrix", "v^2=" + dense(3, 6), "--ambient", "weighted", "-p", 31, "--digits", 3),
        ("`matrix` of a quartic K3 surface modulo 7^3", "matrix", K3, "-p", 7, "--digits", 3),
    ]:
        [result], seconds = best(*job, "--kernel", "avx2")
        assert result.get("upper_bound", 1) == 1
        row(name + (f", of degree {len(result['lpoly']) - 1}" if "lpoly" in result else ""), seconds)


def kernels():
    heading("kernel", "sextic, on strips", "K3, by deformation")
    for kernel in ["avx2", "avx512f", "avx512", "portable"]:
        row(kernel, *(best("zeta", equation, "-p", p, "--kernel", kernel, budget=3)[1] for equation, p in [(dense(3, 6), 4099), (K3, 1009)]))


def threads():
    heading("job", "speed-up of two threads")
    for name, *job in [("plane sextic, p = 16411", dense(3, 6), "-p", 16411), ("quartic K3, p = 4099", K3, "-p", 4099),
                       ("plane quartic, all p < 2^15", QUARTIC, "--primes", "..2^15")]:
        one, two = (best("zeta", *job, "--kernel", "avx2", threads=count, budget=6)[1] for count in (1, 2))
        row(name, one / two)


def memory():
    """Needs GNU time."""
    heading("p", "seconds", "workspace, bytes", "peak RSS, KiB")
    for p in [1009, 100003, 1000003, 16777259]:
        with tempfile.NamedTemporaryFile("r") as peak:
            [result], seconds = run("zeta", QUARTIC, "-p", p, "--memory", "32KiB", prefix=["time", "-f%M", "-o", peak.name])
            row(p, seconds, result["workspace_bytes"], peak.read().strip())


def growth():
    heading("curve", "engine", "from", "seconds", "to", "seconds", "ratio")
    for name, equation, engine, small, large in [
        ("plane quartic", QUARTIC, "linear", 100003, 1000003),
        ("genus 2", f"y^2={GENUS_2}", "sqrt", 20000003, 320000077),
        ("plane quartic", QUARTIC, "sqrt", 2000003, 32000011),
    ]:
        first, second = (best("zeta", equation, "-p", size, "--algorithm", engine)[1] for size in (small, large))
        row(name, engine, small, first, large, second, second / first)


def sweep():
    """Needs GNU time, and takes about ten minutes. The short runs come before and after the long one."""
    def measured(bits, count=1, copies=1):
        with tempfile.NamedTemporaryFile("r") as peak:
            job = [BINARY, "zeta", f"y^2={GENUS_2}", "--primes", f"..2^{bits}", "--format", "lpdata", "--kernel", "avx2",
                   "--memory", "1GiB", "--time-limit", "none", "--threads", str(count)]
            start = time.perf_counter()
            running = [subprocess.Popen(["time", "-f%M", "-o", peak.name, *job], stdout=subprocess.DEVNULL) for _ in range(copies)]
            assert not any([process.wait() for process in running])
            return time.perf_counter() - start, int(peak.read().split()[0]) // 1024

    heading("primes below", "seconds", "over 2^20", "peak RSS, MiB", "speed-up of two threads", "of two processes")
    kinds = [{}, {"count": 2}, {"copies": 2}]
    short = [[measured(20, **kind) for kind in kinds] for _ in range(3)]
    long = [[measured(24, **kind) for kind in kinds]]
    short += [[measured(20, **kind) for kind in kinds] for _ in range(3)]
    base = statistics.median(runs[0][0] for runs in short)
    for bits, rounds in [(20, short), (24, long)]:
        one, two, both = (statistics.median(seconds for seconds, _ in runs) for runs in zip(*rounds))
        row(f"2^{bits}", one, one / base, max(peak for runs in rounds for _, peak in runs), one / two, 2 * one / both)


def crossovers():
    """Where the planner changes engine, over primes that double."""
    heading("shape", "engines, with the first prime at which each is chosen")
    primes = [5, 11, 17, 37, 67, 131, 257, 521, 1031, 2053, 4099, 8209, 16411, 32771, 65537, 131101, 262147, 524309,
              1048583, 2097169, 4194319, 8388617, 16777259, 33554467, 67108879, 134217757, 268435459, 536870923,
              1073741827, 2147483659, 4294967311]
    for name, equation in [("genus 2", f"y^2={GENUS_2}"), ("genus 3, hyperelliptic", f"y^2={GENUS_3}"), ("plane quartic", QUARTIC)]:
        plans = [(run("plan", "zeta", equation, "-p", p, "--time-limit", "none")[0][0]["algorithm"], p) for p in primes]
        changes = [plan for before, plan in zip([("", 0)] + plans, plans) if before[0] != plan[0]]
        row(name, ", ".join(f"`{engine}` {size}" for engine, size in changes))


def forests():
    """Doubles a sweep until its forest is quicker than the lanes by a tenth, and says where the planner first chooses it."""
    heading("traces of", "measured crossover", "seconds on the lanes", "in the forest", "the planner's crossover")
    for name, equation, least in [
        ("genus 2", f"y^2={GENUS_2}", 11), ("genus 3, hyperelliptic", f"y^2={GENUS_3}", 11), ("y³ = quartic", "y^3=x^4+3*x^2+x+7", 11),
        ("genus 6, hyperelliptic", "y^2=x^13+3*x^7-x^6+2*x^5+5*x^2-x+7", 13), ("plane quartic", QUARTIC, 16),
    ]:
        def job(bits):
            return ["count", equation, "--primes", f"..2^{bits}", "--kernel", "avx2", "--memory", "1GiB", "--time-limit", "none"]
        for bits in itertools.count(least):
            lanes, forest = (best(*job(bits), "--algorithm", engine)[1] for engine in ["linear", "tree"])
            if forest < 0.9 * lanes:
                break
        planned = next(k for k in itertools.count(11) if run("plan", *job(k))[0][0]["algorithm"] == "tree")
        row(name, f"2^{bits}", lanes, forest, f"2^{planned}")


def planner():
    """Every engine whose estimate is near the chosen one's time is run. Estimates leave out the start-up time."""
    heading("job", "auto", "seconds", "over the best engine", "over its estimate")
    idle = best("zeta", "x", "-p", 2)[1]
    for name, command, equation, primes in [
        ("cubic", "zeta", CUBIC, [100003, 3000017, 30000001]), ("quartic", "zeta", QUARTIC, [67, 1009, 30011, 300007]),
        ("quintic", "zeta", dense(3, 5), [7, 11, 31, 1009]), ("sextic", "zeta", dense(3, 6), [3, 5, 31]),
        ("genus 2", "zeta", f"y^2={GENUS_2}", [100003, 1000003, 100000007]),
        ("genus 3", "zeta", f"y^2={GENUS_3}", [10007, 100003, 10000019]),
        ("cubic surface", "zeta", dense(4, 3), [5, 10007]), ("K3", "zeta", K3, [7, 23, 211]),
        ("K3, N_1", "count", K3, [211, 2003]), ("two quadrics, N_1", "count", f"{dense(4, 2)},{dense(4, 2, 2)}", [211, 1009]),
    ]:
        for p in primes:
            job = [command, equation, "-p", p]
            estimate = run("plan", *job)[0][0]["estimated_seconds"]
            [chosen], seconds = best(*job, budget=0.3)
            limit = f"{min(3, 4 * seconds):.3f}s"
            others = [best(*job, "--algorithm", engine, "--time-limit", limit, budget=0.3)
                      for engine in ["linear", "sqrt", "expand", "enumerate"] if engine != chosen["algorithm"]]
            least = min([seconds] + [time for lines, time in others if lines])
            row(f"{name}, p = {p}", chosen["algorithm"], seconds, seconds / least, max(seconds - idle, 1e-4) / max(estimate, 1e-4))


def firmware():
    """In QEMU. The coefficients are spread over the whole field."""
    jobs = [("cubic", 3, p) for p in (17, 101, 1009, 32749)] + [("quartic", 4, p) for p in (13, 17, 101, 257, 1009)]
    requests = "".join(f"zeta {p} {dense(3, degree, size=99999)}\n" for _, degree, p in jobs)
    replies = subprocess.run([ROOT / "firmware-example/run.sh"], input=requests, text=True, capture_output=True, check=True)
    heading("curve", "p", "engine", "instructions, millions", "workspace, bytes", "stack, bytes")
    for (name, _, p), reply in zip(jobs, map(json.loads, replies.stdout.splitlines())):
        row(name, p, reply["algorithm"], round(reply["instructions"] / 1e6), reply["workspace_bytes"], reply["stack_bytes"])


TABLES = {table.__name__: table for table in [speed, traces, cohomology, varieties, tiny, census, models, lfunctions, statements, kernels, threads, memory, growth, sweep, crossovers, forests, planner, firmware]}

if __name__ == "__main__":
    if not set(sys.argv[1:]) <= set(TABLES):
        sys.exit(f"{__doc__}\nTables: {', '.join(TABLES)}")
    for table in sys.argv[1:] or TABLES:
        TABLES[table]()
