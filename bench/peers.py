#!/usr/bin/env python3
"""Times arithzeta beside other programs, on one thread, and compares the answers. A peer that is missing is left out.

    apt-get install pari-gp
    python3 -m venv peers
    peers/bin/pip install passagemath-{schemes,ntl,flint,pari,singular,modules,linbox,symbolics,repl}
    peers/bin/python bench/peers.py

Our times include starting the process. The peers' leave out starting and importing.
"""
import json
import shutil
import subprocess
import sys
import time

sys.dont_write_bytecode = True
from common import GENUS_2, GENUS_3, best, heading, row  # noqa: E402

try:
    import passagemath_schemes as sage
except ImportError:
    sage = None


def pari(expression):
    """A peer that gets its characteristic polynomial from a gp expression in f and p."""
    def compute(m, f, p):
        script = f"f = {f}; p = {p}; gettime(); L = Vec({expression}); print([L, gettime()])\n"
        done = subprocess.run(["gp", "-qf", "-s", "1G", "-D", "nbthreads=1"], input=script, text=True, capture_output=True, check=True)
        lpoly, milliseconds = json.loads(done.stdout)
        return lpoly, max(milliseconds, 1) / 1000
    return compute if shutil.which("gp") else None


def passagemath(m, f, p):
    f = sage.PolynomialRing(sage.GF(p), "x")(f)
    curve = sage.HyperellipticCurve(f) if m == 2 else sage.CyclicCover(m, f)
    start = time.perf_counter()
    polynomial = curve.frobenius_polynomial()
    return [int(c) for c in reversed(polynomial.list())], time.perf_counter() - start


KEDLAYA = ("PARI `hyperellcharpoly`", pari("hyperellcharpoly(Mod(1, p) * f)"))
ELLAP = ("PARI `ellap`", pari("x^2 - ellap(ellinit(ellfromeqn(y^2 - f)), p) * x + p"))
HYPELLFROB = ("hypellfrob", sage and passagemath)
COVERS = ("Sage cyclic covers", sage and passagemath)

if __name__ == "__main__":
    heading("curve", "p", "peer", "its seconds", "ours", "speed-up")
    for name, m, f, p, (peer, compute) in [
        ("genus 1", 2, "x^3+3*x+7", 4294967311, ELLAP), ("genus 2", 2, GENUS_2, 10007, KEDLAYA),
        ("genus 3", 2, GENUS_3, 10007, KEDLAYA), ("genus 2", 2, GENUS_2, 16777259, HYPELLFROB),
        ("genus 3", 2, GENUS_3, 16777259, HYPELLFROB), ("y³ = quartic", 3, "x^4+3*x^2+x+7", 100003, COVERS),
        ("y⁵ = cubic", 5, "x^3+x+7", 10007, COVERS),
    ]:
        if not compute:
            print(f"{peer} is not installed", file=sys.stderr)
            continue
        (expected, theirs), ([result], ours) = compute(m, f, p), best("zeta", f"y^{m}={f}", "-p", p)
        if [int(c) for c in result["lpoly"]] != expected:
            sys.exit(f"{name} at p = {p}: {result['lpoly']}, but {peer} finds {expected}")
        row(name, p, peer, theirs, ours, theirs / ours)
