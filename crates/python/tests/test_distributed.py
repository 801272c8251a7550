"""Shards on pools of threads and processes, and on a Dask cluster on this machine."""

import multiprocessing
import os
import shutil
import signal
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from fractions import Fraction
from pathlib import Path
from random import Random

import numpy as np
import pytest

import lacunary as lc
from oracle import KINDS, multiply, random_terms

FIXTURE = Path(__file__).parent / "fixtures" / "version-1-shards"
# The job that the fixture holds.
SAVED = ({i**3: Fraction(i, 2) for i in range(1, 12)}, {i**2: i for i in range(1, 9)})
SAVED_SETTINGS = {"shards": 3, "max_degree": 1200}


class Stop(Exception):
    pass


class Recorder(Executor):
    """Runs each task at once, and notes its shard and its result."""

    def __init__(self):
        self.results = {}

    def submit(self, task, job, shard):
        future = Future()
        self.results[shard] = task(job, shard)
        future.set_result(self.results[shard])
        return future


def scattered(seed, count):
    rng = np.random.default_rng(seed)
    return lc.SparseVec(rng.integers(0, 2**61, count), rng.integers(1, 1000, count))


def joined(pieces):
    return [term for piece in pieces for term in piece.items()]


def assert_whole(pieces, whole):
    start = 0
    for piece in pieces:
        rows = slice(start, start + len(piece))
        assert np.array_equal(piece.indices, whole.indices[rows])
        assert np.array_equal(piece.values, whole.values[rows])
        start = rows.stop
    assert start == len(whole)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("settings", [{}, {"xor": True}, {"cyclic": [5, 7]}, {"max_degree": 9}])
def test_the_pieces_in_order_equal_a_plain_loop(kind, settings, tmp_path):
    rng = Random(kind)
    a, b = (random_terms(rng, kind, 2, 3, low=0) for _ in "ab")
    expected = list(multiply([a, b], kind, 2, **settings).items())
    with ThreadPoolExecutor(3) as executor:
        for shards, out in [(1, None), (9, None), (3, tmp_path)]:
            pieces = list(lc.distributed.convolve(a, b, executor, shards, out, **settings))
            assert len(pieces) == shards
            assert joined(pieces) == expected
    assert joined(lc.distributed.read(tmp_path)) == expected


def test_a_pool_of_processes():
    a = scattered(1, 300)
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as executor:
        assert_whole(lc.distributed.convolve(a, a, executor, shards=7), a * a)


def test_only_so_many_shards_are_in_flight():
    executor = Recorder()
    shares = []
    pieces = lc.distributed.convolve(*SAVED, executor, 20, in_flight=3, progress=shares.append)
    for taken in range(5):
        next(pieces)
        assert len(executor.results) == taken + 3
    assert shares == [at / 20 for at in range(6)]


def test_closing_the_pieces_cancels_the_rest():
    class Stalled(Recorder):
        def submit(self, task, job, shard):
            self.results[shard] = Future()
            return self.results[shard] if shard else super().submit(task, job, shard)

    executor = Stalled()
    pieces = lc.distributed.convolve(*SAVED, executor, in_flight=3)
    next(pieces)
    pieces.close()
    assert [executor.results[shard].cancelled() for shard in (1, 2)] == [True, True]


def test_a_result_that_the_executor_loses_is_computed_again():
    class Careless(Recorder):
        def submit(self, task, job, shard):
            if shard in self.results:
                return super().submit(task, job, shard)
            self.results[shard] = Future()
            self.results[shard].set_exception(TypeError("cannot unpack"))
            return self.results[shard]

    pieces = lc.distributed.convolve(*SAVED, Careless(), shards=3)
    assert joined(pieces) == list(lc.convolve(*SAVED).items())


def test_a_second_run_makes_only_what_is_missing_and_passes_no_terms(tmp_path):
    lc.distributed.convolve(*SAVED, Recorder(), 6, tmp_path)
    (tmp_path / "piece-000001.lacunary").unlink()
    cut = tmp_path / "piece-000004.lacunary"
    cut.write_bytes(cut.read_bytes()[:-1])
    (tmp_path / ".lacunary-0.draft").write_text("left by a worker that was killed")
    with pytest.raises(ValueError, match="lacks 2 of its 6 pieces"):
        lc.distributed.read(tmp_path)
    executor = Recorder()
    pieces = lc.distributed.convolve(*SAVED, executor, 6, str(tmp_path), method="reduce", seed=3)
    assert executor.results == {1: None, 4: None}
    assert joined(pieces) == list(lc.convolve(*SAVED).items())
    assert len(list(tmp_path.iterdir())) == 7


def test_a_folder_of_another_job_is_refused_and_left_as_it_was(tmp_path):
    a, b = SAVED
    lc.distributed.convolve(a, b, Recorder(), 3, tmp_path)
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    for factors, settings in [
        ((a, b), {"shards": 4}),
        ((a, b), {"shards": 3, "mod": 7}),
        ((a, b), {"shards": 3, "within": (0, 9)}),
        ((a, b | {1: 2}), {"shards": 3}),
        ((a, a), {"shards": 3}),
    ]:
        with pytest.raises(ValueError, match="`out` holds another job"):
            lc.distributed.convolve(*factors, Recorder(), out=tmp_path, **settings)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_a_damaged_or_misplaced_piece_is_never_read(tmp_path):
    folder = shutil.copytree(FIXTURE, tmp_path / "copy")
    piece = folder / "piece-000001.lacunary"
    data = bytearray(piece.read_bytes())
    data[-9] ^= 1
    piece.write_bytes(data)
    with pytest.raises(ValueError, match=r"piece-000001\.lacunary is damaged; delete it"):
        list(lc.distributed.read(folder))
    shutil.copy(folder / "piece-000000.lacunary", piece)
    with pytest.raises(ValueError, match="another shard"):
        lc.distributed.read(folder)


@pytest.mark.parametrize("shards", ["0", "2", '"3"'])
def test_a_damaged_number_of_shards_never_hides_pieces(shards, tmp_path):
    folder = shutil.copytree(FIXTURE, tmp_path / "copy")
    manifest = folder / "lacunary-job.json"
    manifest.write_text(manifest.read_text().replace('"shards": 3', f'"shards": {shards}'))
    with pytest.raises(ValueError, match=r"is damaged|another job"):
        lc.distributed.read(folder)


@pytest.mark.parametrize("lost", range(3))
def test_a_folder_of_version_1_is_still_read_and_resumed(lost, tmp_path):
    expected = list(lc.convolve(*SAVED, max_degree=1200).items())
    assert joined(lc.distributed.read(FIXTURE)) == expected
    # This fails if the library comes to cut the job in other places.
    folder = shutil.copytree(FIXTURE, tmp_path / "copy")
    (folder / f"piece-{lost:06}.lacunary").unlink()
    pieces = lc.distributed.convolve(*SAVED, Recorder(), out=folder, **SAVED_SETTINGS)
    assert joined(pieces) == expected


@pytest.mark.parametrize(
    ("keywords", "error", "message"),
    [
        ({"executor": None}, TypeError, "`executor` must be"),
        ({"shards": 0}, ValueError, "`shards` must be at least 1"),
        ({"in_flight": 0}, ValueError, "`in_flight` must be at least 1"),
        ({"shard": (0, 2)}, TypeError, "unexpected keyword argument 'shard'"),
        ({"out": 5}, TypeError, "`out` must be a path"),
        ({"b": {(1, 2): 1}}, ValueError, "`b` has 2"),
    ],
)
def test_bad_input_is_refused_before_any_shard_is_sent(keywords, error, message):
    with pytest.raises(error, match=message):
        lc.distributed.convolve(**{"a": {0: 1}, "b": {0: 1}, "executor": Recorder(), **keywords})


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    from distributed import Client, LocalCluster

    cluster = LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
        local_directory=str(tmp_path_factory.mktemp("dask")),
    )
    with cluster, Client(cluster) as connected:
        yield connected


def kill_a_worker(client):
    """Ends one of this cluster's own worker processes, and gives its id."""
    process = client.cluster.workers[0].pid
    os.kill(process, getattr(signal, "SIGKILL", signal.SIGTERM))
    return process


def test_dask_makes_an_output_of_ten_times_each_workers_budget(client):
    a, b = scattered(1, 2400), scattered(2, 2400)
    whole = a * b
    budget = (whole.indices.nbytes + whole.values.nbytes) // 10
    executor = client.get_executor()
    assert_whole(lc.distributed.convolve(a, b, executor, shards=64, max_memory=budget), whole)
    with pytest.raises(MemoryError, match="`max_memory`, or use more `shards`"):
        list(lc.distributed.convolve(a, b, executor, shards=2, max_memory=budget))


@pytest.mark.parametrize("to_folder", [False, True])
def test_dask_gives_the_right_result_when_a_worker_is_killed(client, to_folder, tmp_path):
    client.wait_for_workers(2, timeout=200)
    a, b = scattered(3, 1000), scattered(4, 1000)
    killed = []

    def report(done):
        if done > 0 and not killed:
            assert done < 1
            killed.append(kill_a_worker(client))

    out = tmp_path if to_folder else None
    pieces = lc.distributed.convolve(a, b, client.get_executor(), 40, out, progress=report)
    assert_whole(pieces, a * b)
    client.wait_for_workers(2, timeout=200)
    assert killed[0] not in client.run(os.getpid).values()


def test_dask_resumes_a_run_that_was_stopped(client, tmp_path):
    a, b = scattered(5, 1000), scattered(6, 1000)

    def stop(done):
        if done > 0.25:
            raise Stop

    with pytest.raises(Stop):
        lc.distributed.convolve(a, b, client.get_executor(), 40, tmp_path, progress=stop)
    finished = {path: path.stat().st_ino for path in tmp_path.glob("piece-*")}
    assert 10 < len(finished) < 40
    assert_whole(lc.distributed.convolve(a, b, client.get_executor(), 40, tmp_path), a * b)
    assert {path: path.stat().st_ino for path in finished} == finished
    with pytest.raises(TypeError, match=r"client\.get_executor\(\)"):
        lc.distributed.convolve(a, b, client)
