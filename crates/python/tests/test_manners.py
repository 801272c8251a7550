"""The GIL, signals, threads, forks, memory and progress."""

import subprocess
import sys
import textwrap
import threading
import types
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import lacunary as lc

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="needs /proc, fork and rlimits")

SCATTERED = lc.SparseVec(np.random.default_rng(1).integers(0, 2**60, 1500))
PRELUDE = """
import os, signal, sys, threading
from functools import partial
import numpy as np
import lacunary as lc

def scattered(count):
    return lc.SparseVec(np.random.default_rng(1).integers(0, 2**60, count))

def thread_count():
    return len(os.listdir("/proc/self/task"))
"""


def long_job(**options):
    """Tens of billions of pairs, which the tests stop long before their end."""
    a = lc.SparseVec(np.random.default_rng(1).integers(0, 2**23, 150_000))
    return lc.convolve(a, a + 1, method="direct", **options)


def run_script(script):
    """In a new interpreter, which a hang or an abort cannot take the tests down with."""
    command = [sys.executable, "-c", PRELUDE + textwrap.dedent(script)]
    ended = subprocess.run(command, capture_output=True, text=True, timeout=200)
    assert ended.returncode == 0, ended.stderr
    return ended.stdout.split()


class Stop(Exception):
    pass


def test_another_thread_runs_while_a_job_does():
    has_begun = threading.Event()
    has_run = threading.Event()

    def report(done):
        if done > 0:
            has_begun.set()
        if has_run.is_set():
            raise Stop

    with ThreadPoolExecutor(1) as executor:
        job = executor.submit(long_job, progress=report, threads=1)
        try:
            assert has_begun.wait(200)
            assert len(SCATTERED * SCATTERED) == 1500 * 1501 // 2
            assert not job.done()
        finally:
            has_run.set()
        assert isinstance(job.exception(), Stop)


@on_linux
def test_ctrl_c_stops_a_call():
    # The timer needs the GIL to send the signal, so this also shows that the call releases it.
    script = """
        signal.signal(signal.SIGINT, signal.default_int_handler)
        a = lc.SparseVec(np.random.default_rng(1).integers(0, 2**23, 150_000))
        ramp = np.arange(2 * 10**6)
        text = b"ab" * 10**7
        calls = [
            partial(lc.convolve, a, a + 1),
            partial(lc.find_matches, a, a, min_matches=5),
            partial(lc.search, text, b"a" * 10**5, max_mismatches=49_000),
            partial(lc.distance, ramp, ramp[:20_000]),
        ]
        for call in calls:
            stats = {}
            threading.Timer(0.3, os.kill, [os.getpid(), signal.SIGINT]).start()
            try:
                call(method="direct", threads=1, stats=stats)
            except KeyboardInterrupt:
                print("finished" if stats else "stopped")
        print(len(scattered(300) ** 2))
    """
    assert run_script(script) == ["stopped"] * 4 + ["45150"]


def test_calls_from_many_threads_at_once():
    def square(size):
        ones = np.ones(size, dtype=int)
        return lc.convolve(ones, ones, threads=1 + size % 3)

    sizes = [3, 100, 3001, 20_000] * 10
    with ThreadPoolExecutor(8) as executor:
        for size, found in zip(sizes, executor.map(square, sizes), strict=True):
            assert np.array_equal(found, size - abs(np.arange(1 - size, size)))


@on_linux
def test_calls_work_in_a_forked_child_while_the_parent_is_busy():
    script = """
        ones = np.ones(50_000, dtype=int)
        def work(threads=None):
            assert lc.convolve(ones, ones, method="dense", threads=threads).max() == len(ones)

        def keep_busy():
            for modulus in range(2, 10**9):
                lc.convolve(ones[:300], ones[:300], cyclic=modulus % 999 + 1, method="dense")

        work()
        work(2)
        threading.Thread(target=keep_busy, daemon=True).start()
        for _ in range(10):
            if (child := os.fork()) == 0:
                signal.alarm(100)
                work()
                work(2)
                os._exit(0)
            print(os.waitpid(child, 0)[1])
    """
    assert run_script(script) == ["0"] * 10


@on_linux
def test_no_call_starts_the_global_pool():
    # The global pool would be the only one to have the default number of threads.
    script = """
        os.environ["RAYON_NUM_THREADS"] = "100"
        before = thread_count()
        lc.convolve({0: 1, 1: 2}, {0: 1, 5: 0.5})
        for size in [1, 30, 150, 3000]:
            for values in [np.arange(size), np.arange(size) / 3, np.arange(size) * 1j]:
                lc.convolve(values, values, threads=1)
                lc.convolve(values, values, cyclic=size, threads=1)
                lc.correlate(values, values, within=(0, 5), threads=1)
        huge = 3**400_000
        lc.convolve({0: 1, huge: huge}, {0: huge, huge * 7: 1}, threads=1)
        lc.pauli.multiply({"X": 1}, {"Y": 1}, threads=1)
        lc.search("abc", "b", threads=1)
        lc.find_matches([1, 2], [0], threads=1)
        print(thread_count() - before)
    """
    assert run_script(script) == ["1"]


def test_a_job_past_the_budget_raises_memory_error():
    calls = [
        lambda **options: lc.convolve(SCATTERED, SCATTERED, **options),
        lambda **options: lc.sumset(SCATTERED, SCATTERED, **options),
        lambda **options: lc.power({0: 1, 1: 1}, 10**12, **options),
        lambda **options: lc.product(({0: 1, 2**k: 1} for k in range(50)), **options),
        lambda **options: lc.convolve([1], [1], cyclic=10**30, **options),
        lambda **options: lc.search(b"a" * 10**6, b"a", **options),
        # The terms fit when they are packed, but not as a dict.
        lambda **options: lc.power(
            dict.fromkeys(SCATTERED.indices[:400].tolist(), 1), 2, **options
        ),
    ]
    for call in calls:
        with pytest.raises(MemoryError, match="raise it with `max_memory`"):
            call(max_memory="8M")


@on_linux
def test_a_job_that_the_system_cannot_hold_does_not_abort():
    script = """
        import resource
        a = scattered(20_000)
        a * 2
        used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
        resource.setrlimit(resource.RLIMIT_AS, (used + 2**29, -1))
        calls = [
            lambda: a * a,
            lambda: lc.convolve(a, a, max_memory=2**60),
            lambda: lc.convolve([1], [1], cyclic=10**9),
            lambda: lc.SparseVec(np.broadcast_to(1, 10**12)),
            lambda: lc.SparseVec(np.broadcast_to(1, 2 * 10**7)),
            lambda: lc.SparseVec([2**10**6, *range(10**5)]),
            lambda: lc.sumset([2**10**6, *range(10**5)], [0]),
        ]
        for call in calls:
            try:
                call()
            except MemoryError:
                print("refused")
        print(len(scattered(300) ** 2))
    """
    assert run_script(script) == ["refused"] * 7 + ["45150"]


def test_progress_comes_on_the_callers_thread_and_can_stop_the_job():
    threads = set()

    def report(done):
        threads.add(threading.current_thread())
        if 0 < done < 1:
            raise Stop

    with pytest.raises(Stop):
        long_job(progress=report)
    assert threads == {threading.current_thread()}


def test_a_bar_in_a_terminal(capsys):
    lc.convolve(SCATTERED, SCATTERED, progress=True)
    printed = capsys.readouterr()
    lines = printed.err.split("\r")
    assert printed.out == ""
    assert lines[1].startswith(f"convolve [{'-' * 30}]   0% 0:0")
    assert lines[-1].startswith(f"convolve [{'#' * 30}] 100%")
    assert lines[-1].endswith("\n")


def test_a_bar_in_a_notebook_is_one_output_that_is_updated(monkeypatch, capsys):
    outputs = []
    updates = []

    def display(forms, raw, display_id):
        outputs.append(forms["text/html"])
        return types.SimpleNamespace(update=lambda forms, raw: updates.append(forms["text/html"]))

    shell = types.SimpleNamespace(kernel=object())
    monkeypatch.setitem(sys.modules, "IPython", types.SimpleNamespace(get_ipython=lambda: shell))
    monkeypatch.setitem(sys.modules, "IPython.display", types.SimpleNamespace(display=display))
    lc.power({0: 1, 1: 1}, 10, progress=True)
    assert outputs == ['power <progress max="100" value="0"></progress>   0% 0:00']
    assert 'value="100"' in updates[-1]
    assert capsys.readouterr().err == ""


def test_numpy_is_the_only_dependency():
    script = """
        lc.convolve([1], {0: 1})
        lc.pauli.multiply({"X": 1}, {"Y": 1})
        print(*{"scipy", "sympy", "qiskit", "dask", "typing_extensions"} & set(sys.modules))
    """
    assert run_script(script) == []
