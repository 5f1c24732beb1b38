"""Simulation from Python: a study gives one frame on threads, on executors, on Dask and after a kill."""
import os
import subprocess
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from support import script

import nativesem

TRUTH = "f =~ 0.7*x1 + 0.7*x2 + 0.7*x3 + 0.7*x4"

# Four rows are too few, so the last condition's replications fail and must be recorded alike everywhere.
DESIGN = {
    "conditions": [{"n": 100}, {"n": 300}, {"n": 4}], "replications": 40, "seed": 7, "population": TRUTH,
    "model": "f =~ x1 + x2 + x3 + x4", "ampute": {"variables": ["x2", "x3"], "rate": 0.3},
    "analyses": {"fiml": {"std_lv": True}, "two.stage": {"missing": "two.stage", "std_lv": True}}}


@pytest.fixture(scope="module")
def expected():
    return nativesem.study(**DESIGN, threads=1)


def assert_same(got, expected):
    pd.testing.assert_frame_equal(got, expected, check_exact=True)


def test_simulated_data_have_the_moments_asked_for():
    cov = pd.DataFrame([[4, 1], [1, 1]], index=["a", "b"], columns=["a", "b"])
    data = nativesem.simulate(cov=cov, mean={"a": 10, "b": 0}, n=200_000, seed=1)
    np.testing.assert_allclose(data.cov(), cov, atol=0.05)
    np.testing.assert_allclose(data.mean(), [10, 0], atol=0.02)


def test_amputation_keeps_the_index_and_the_other_columns():
    data = nativesem.simulate(TRUTH, 1000, seed=1).assign(note="text").set_axis(range(2000, 1000, -1))
    holed = nativesem.ampute(data, variables="x2", rate=0.25, mechanism="strong", on="x1", seed=1)
    assert_same(holed.drop(columns="x2"), data.drop(columns="x2"))
    assert holed["x2"].isna().equals(data["x1"].rank() > 750)


def test_the_population_indices_are_zhangs():
    limits = nativesem.population("x ~~ 0.5*x; y ~~ 0.5*y", "y ~ 1*x; x ~~ 0.5*x", {"variables": "x", "rate": 0.5})
    np.testing.assert_allclose(limits["rmsea"], [0.5887, 0.5135, 0.6101, 0.5887], atol=5e-5)


def test_a_summary_is_that_of_the_replications(expected):
    rows = expected.query("n == 300 and analysis == 'fiml' and term == 'f=~x2'")
    summary = nativesem.summarize(expected)
    cell = summary.query("n == 300 and analysis == 'fiml' and term == 'f=~x2'").iloc[0]
    assert len(rows) == cell["used"] == 40
    assert cell["bias"] == pytest.approx(rows["est"].mean() - 0.7)
    assert cell["coverage"] == pytest.approx(((rows["ci.lower"] < 0.7) & (rows["ci.upper"] > 0.7)).mean())
    assert summary.query("n == 4 and analysis == 'two.stage'")["failed"].tolist() == [40]


def test_threads_change_nothing(expected):
    assert_same(nativesem.study(**DESIGN, threads=3), expected)


@pytest.mark.parametrize("kind", [ThreadPoolExecutor, ProcessPoolExecutor])
def test_an_executor_changes_nothing(kind, expected):
    with kind(2) as executor:
        assert_same(nativesem.study(**DESIGN, executor=executor, chunk=7), expected)


@pytest.mark.filterwarnings("ignore")
def test_dask_gives_the_same_frame_when_a_worker_is_killed(expected):
    distributed = pytest.importorskip("distributed")
    cluster = distributed.LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None,
                                       scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"})
    with cluster, distributed.Client(cluster) as client:
        victims = list(client.run(os.getpid).values())[:1]
        killed_at = []

        def progress(step, done, total):
            if victims and done > 0:
                os.kill(victims.pop(), 9)
                killed_at.append(done)

        assert_same(nativesem.study(**DESIGN, executor=client, chunk=1, progress=progress), expected)
    assert 0 < killed_at[0] < 120


def test_a_killed_study_resumes_from_its_checkpoint(expected, tmp_path):
    path = tmp_path / "study.jsonl"
    command = script(f"""
        import time
        from concurrent.futures import ThreadPoolExecutor
        nativesem.study(**{DESIGN!r}, checkpoint={str(path)!r}, executor=ThreadPoolExecutor(1), chunk=10,
                        progress=lambda step, done, total: time.sleep(60 * (done >= 30)))
        """)
    with subprocess.Popen(command) as child:
        while child.poll() is None and not (path.exists() and path.read_text().count("\n") > 30):
            time.sleep(0.02)
        child.kill()
    assert 30 < path.read_text().count("\n") < 121

    # As if the kill had come in the middle of a line.
    path.write_bytes(path.read_bytes()[:-25])
    assert_same(nativesem.study(**DESIGN, checkpoint=path), expected)


def test_a_bad_design_is_refused_before_any_task_is_sent():
    with pytest.raises(nativesem.NativeSemError, match="'x9'"):
        nativesem.study(**{**DESIGN, "ampute": {"variables": "x9", "rate": 0.1}}, executor=object())
