"""Living in the user's process: loading, threads, forks, progress and Ctrl-C."""
import os
import shutil
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from support import ONE_FACTOR, one_factor, run, script

import nativesem

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs fork, signals or a pseudo-terminal")


def chisq(seed):
    return nativesem.cfa(ONE_FACTOR, one_factor(seed=seed)).measures()["chisq"]


def test_threads_give_the_results_of_one_thread():
    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(chisq, range(64))) == [chisq(seed) for seed in range(64)]


def test_other_threads_run_during_a_call(fit):
    turns, seen, stop = [0], [], threading.Event()

    def count():
        while not stop.wait(0.001):
            turns[0] += 1

    def watch(step, done, total):
        seen.append(turns[0])
        if len(seen) == 3:
            raise StopIteration

    threading.Thread(target=count).start()
    try:
        with pytest.raises(StopIteration):
            fit.intervals("bootstrap", draws=100_000, threads=1, progress=watch)
    finally:
        stop.set()
    # With the GIL held, the thread could get a turn only inside the callback.
    assert seen[2] - seen[0] > 4


@posix_only
def test_a_forked_pool_works_after_the_parent_has_fitted():
    run("""
        import multiprocessing

        def job(seed):
            fit = nativesem.cfa(ONE_FACTOR, one_factor(seed=seed))
            return fit, fit.intervals("bootstrap", draws=300, seed=seed, threads=2)

        expected = [job(seed) for seed in range(4)]
        with multiprocessing.get_context("fork").Pool(2) as pool:
            for (fit, table), (own_fit, own_table) in zip(pool.map(job, range(4)), expected):
                assert table.equals(own_table) and fit.predict().equals(own_fit.predict())
    """)


@posix_only
@pytest.mark.parametrize("number, error", [("SIGINT", "KeyboardInterrupt"), ("SIGTERM", "SystemExit")])
def test_a_signal_cancels_a_long_call_and_the_process_lives_on(number, error):
    code = f"""
        import signal
        signal.signal(signal.SIGINT, signal.default_int_handler)
        signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))
        fit = nativesem.cfa(MODEL, bfi())
        try:
            fit.intervals("bootstrap", draws=100_000, progress=lambda _, done, total: done and print(flush=True))
        except {error}:
            assert sys.unraisablehook is sys.__unraisablehook__
            print("cancelled", nativesem.cfa(MODEL, bfi()).converged)
    """
    with subprocess.Popen(script(code), stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        process.stdout.readline()
        # Between two reports the core is running, so the signal is handled on entry to the callback.
        threading.Event().wait(0.04)
        process.send_signal(getattr(signal, number))
        output, errors = process.communicate(timeout=120)
    assert (output.strip(), errors) == ("cancelled True", "")


def test_a_progress_function_sees_every_step_to_its_end(fit):
    reports = []
    fit.intervals("bootstrap", draws=20, seed=1, progress=lambda *report: reports.append(report))
    counted = [(done, total) for step, done, total in reports if step]
    assert counted[0] == (0, 20) and counted[-1] == (20, 20)


def test_the_bar_is_drawn_on_request_and_not_into_a_file(fit, capsys):
    fit.intervals("bootstrap", draws=20, seed=1)
    assert capsys.readouterr() == ("", "")
    fit.intervals("bootstrap", draws=20, seed=1, progress=True)
    assert "#] 20/20" in capsys.readouterr().err


def test_the_bar_is_drawn_on_a_terminal_unless_refused(fit, capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setattr(nativesem._progress, "_QUIET_SECONDS", 0)
    fit.intervals("bootstrap", draws=20, seed=1, progress=False)
    assert capsys.readouterr().err == ""
    fit.intervals("bootstrap", draws=20, seed=1)
    assert "20/20" in capsys.readouterr().err


def test_the_library_is_sought_in_the_package_and_then_where_the_environment_says(tmp_path):
    package = Path(nativesem.__file__).parent
    shutil.copytree(package, tmp_path / "nativesem", ignore=shutil.ignore_patterns("lib"))
    library = Path(nativesem.build_info()["path"])
    done = run(f"""
        import os
        os.environ["NATIVESEM_LIB_DIR"] = "elsewhere"
        try:
            nativesem.build_info()
        except OSError as error:
            print(error)
        os.environ["NATIVESEM_LIB_DIR"] = {str(library.parent)!r}
        print(nativesem.build_info()["version"], "matplotlib" in sys.modules)
    """, cwd=tmp_path)
    for folder in (Path("nativesem", "lib"), Path("elsewhere")):
        assert f"{folder / library.name}: no such file" in done.stdout
    assert done.stdout.split()[-2:] == [nativesem.__version__, "False"]
