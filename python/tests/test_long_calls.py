"""Progress, threads, Ctrl-C and forks. Each step waits for progress, and never for a time."""

import multiprocessing.pool
import os
import signal
import threading

import pytest

from arithzeta import zeta

# This would take days.
ENDLESS = {"p": 2**40 - 87, "algorithm": "linear", "time_limit": "none"}
CURVE = "x^4 + 2*x^3*y - y^4 + 3*x*y*z^2 + y*z^3 - 5*z^4"


@pytest.mark.skipif(os.name != "posix", reason="it sends a signal")
def test_ctrl_c_stops_a_call_and_saves_its_checkpoint(tmp_path):
    """The signal comes from another thread, which could not run if the call held the interpreter's lock."""
    seen, has_estimate = [], threading.Event()

    def watch(progress):
        seen.append(progress)
        if progress.done is not None:
            has_estimate.set()

    def interrupt():
        has_estimate.wait()
        os.kill(os.getpid(), signal.SIGINT)

    threading.Thread(target=interrupt, daemon=True).start()
    with pytest.raises(KeyboardInterrupt):
        zeta(CURVE, progress=watch, checkpoint=tmp_path / "state", **ENDLESS)
    assert seen[-1].done < 0.5 and seen[-1].seconds_left > 60
    assert (tmp_path / "state").stat().st_size > 56

    def give_up(progress):
        raise TimeoutError

    # The file would still be locked if the first call were still at work.
    with pytest.raises(TimeoutError):
        zeta(CURVE, progress=give_up, checkpoint=tmp_path / "state", **ENDLESS)


def test_progress_is_shown_on_standard_error(monkeypatch):
    class Screen:
        text = ""

        def write(self, text):
            self.text += text
            if "left" in text:
                raise KeyboardInterrupt

        def flush(self):
            pass

    monkeypatch.setattr("sys.stderr", screen := Screen())
    with pytest.raises(KeyboardInterrupt):
        zeta(CURVE, progress=True, **ENDLESS)
    assert "0% done" in screen.text


def lpoly(p):
    return zeta(CURVE, p=p, threads=2).lpoly


def test_calls_may_run_side_by_side_and_after_a_fork():
    primes = [10007, 10009, 10037, 10039]
    expected = [lpoly(p) for p in primes]
    with multiprocessing.pool.ThreadPool(4) as pool:
        assert pool.map(lpoly, primes) == expected
    if "fork" in multiprocessing.get_all_start_methods():
        with multiprocessing.get_context("fork").Pool(2) as pool:
            assert pool.map(lpoly, primes) == expected
