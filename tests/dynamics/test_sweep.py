import _thread
import os
import subprocess
import sys
import threading
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
import sympy as sp
from scipy import special, stats

import epilib as ep
from epilib.dynamics import batch

SIR = ep.Model("S -> I : beta*S*I/N \n I -> R : gamma*I", where={"N": "S + I + R"})
START = {"S": 990, "I": 10}
TIMES = [0, 1, 5, 20, 60]


@pytest.fixture(params=["numba", "scipy"])
def engine(request, monkeypatch):
    if request.param == "scipy":
        monkeypatch.setitem(sys.modules, "numba", None)
    else:
        pytest.importorskip("numba")
    return request.param


def assert_like_simulate(model, values, initial, times, rtol=2e-6):
    result = ep.sweep(model, values, initial, times)
    shape = result.failed.shape
    for index in np.ndindex(shape):
        one = {name: np.broadcast_to(value, shape)[index] for name, value in values.items()}
        run = ep.simulate(model, one, initial, times, rtol=1e-11)
        for name in model.compartments:
            np.testing.assert_allclose(result[name][index], run[name], rtol=rtol, atol=1e-8)
    return result


def test_logistic_growth_over_a_broadcast_grid(engine):
    sis = ep.Model("S -> I : beta*S*I \n I -> S : gamma*I", where={"R0": "beta/gamma"})
    beta, i0, t = np.linspace(1.5, 4, 7)[:, None], np.linspace(0.01, 0.9, 5), np.array([2, 3, 9.0])
    result = ep.sweep(sis, {"β": beta, "gamma": 1}, {"S": 1 - i0, "I": i0}, t)
    limit, growth = (1 - 1 / beta)[..., None], (beta - 1)[..., None]
    exact = limit / (1 + (limit / i0[:, None] - 1) * np.exp(-growth * (t - 2)))
    assert result["I"].shape == result["R0"].shape == (7, 5, 3)
    np.testing.assert_allclose(result["I"], exact, rtol=1e-6)
    np.testing.assert_allclose(result["beta*I"], beta[..., None] * exact, rtol=1e-6)
    np.testing.assert_array_equal(result.final["I"], result["I"][..., -1])
    assert not result.failed.any() and not result.stiff.any()


def test_no_arrays_no_members_and_one_time(engine):
    assert ep.sweep(SIR, {"beta": 1, "gamma": 1}, START, TIMES)["I"].shape == (5,)
    assert ep.sweep(SIR, {"beta": [], "gamma": 1}, START, TIMES)["I"].shape == (0, 5)
    assert ep.sweep(SIR, {"beta": [1, 2], "gamma": 1}, START, [3])["I"].tolist() == [[10], [10]]


def test_a_member_does_not_depend_on_its_neighbours_or_the_threads():
    beta = np.random.default_rng(0).lognormal(0, 4, 700)
    together = ep.sweep(SIR, {"beta": beta, "gamma": 0.2}, START, TIMES, threads=1)
    apart = ep.sweep(SIR, {"beta": beta[::-3], "gamma": 0.2}, START, TIMES, threads=3)
    np.testing.assert_array_equal(together["I"][::-3], apart["I"])


@pytest.mark.parametrize("rtol", [1e-5, 1e-8, 1e-11])
def test_only_stiff_members_change_method_and_errors_follow_the_tolerance(rtol):
    pytest.importorskip("numba")
    model = ep.Model("-> X : k*(2 + cos(t)) \n X -> : k*X + sin(t) \n Y -> : Y^2")
    k, t = np.array([1, 3, 1e5, 1e9]), np.linspace(0, 10, 6)
    result = ep.sweep(model, {"k": k}, {"X": 3, "Y": 1}, t, rtol=rtol, atol=rtol / 100)
    assert result.stiff.tolist() == [False, False, True, True]
    np.testing.assert_allclose(result["X"], np.tile(2 + np.cos(t), (4, 1)), rtol=10 * rtol)
    np.testing.assert_allclose(result["Y"], np.tile(1 / (1 + t), (4, 1)), rtol=10 * rtol)


def test_the_final_size_of_an_epidemic_over_a_plane(engine):
    beta, gamma = np.meshgrid([0.5, 1.5, 4], [0.8, 1])
    final = ep.sweep(SIR, {"beta": beta, "gamma": gamma}, START, [0, 1e4]).final
    r0 = beta / gamma
    exact = -special.lambertw(-0.99 * r0 * np.exp(-r0)).real / r0
    np.testing.assert_allclose(final["S"], 1000 * exact, rtol=1e-6)


def test_robertsons_stiff_kinetics(engine):
    model = ep.Model("A -> B : 0.04*A \n B -> A : 1e4*B*C \n B -> C : k*B^2 \n D -> : sqrt(D)")
    assert_like_simulate(model, {"k": [3e7, 1e6]}, {"A": 1}, [0, 0.4, 40, 4e5])


def test_a_member_that_blows_up_is_reported_and_the_others_are_kept(engine):
    with pytest.warns(ep.ModelWarning, match=r"1 of 3 members blow up.*a = 1\. It stops at t = "):
        result = ep.sweep(ep.Model("-> X : a*X^2"), {"a": [0.1, 1, 0.2]}, {"X": 1}, [0, 0.5, 2])
    assert result.failed.tolist() == [False, True, False]
    np.testing.assert_allclose(result.reached, [2, 1, 2], rtol=1e-5)
    np.testing.assert_allclose(result["X"][1], [1, 2, np.nan], rtol=1e-6)
    np.testing.assert_allclose(result.final["X"][::2], [1 / 0.8, 1 / 0.6], rtol=1e-6)


@pytest.mark.parametrize("discrete", [False, True])
def test_an_undefined_rate_fails_at_once(engine, discrete):
    model = ep.Model("-> X : log(a)", discrete=discrete)
    with pytest.warns(ep.ModelWarning, match=r"a = -1\. It stops at t = 0"):
        result = ep.sweep(model, {"a": [-1, np.e]}, {"X": 1}, [0, 2])
    np.testing.assert_allclose(result["X"], [[1, np.nan], [1, 3]])


def test_a_negative_compartment_is_a_warning(engine):
    with pytest.warns(ep.ModelWarning, match="1 of 2 members.*negative.*c = 0.01"):
        ep.sweep(ep.Model("S -> : c"), {"c": [0.001, 0.01]}, {"S": 0.5}, [0, 100])


@pytest.mark.parametrize("pulse", ["a < t < a + 0.001", "a^2 < t^2 < (a + 0.001)^2"])
def test_a_short_pulse_at_a_swept_time_is_not_missed(engine, pulse):
    model = ep.Model(f"S -> : 500*S if {pulse} else 0")
    result = ep.sweep(model, {"a": [0, 20.5, 50, 200]}, {"S": 1}, [0, 50, 100])
    hit = np.exp(-0.5)
    expected = [[1, hit, hit], [1, hit, hit], [1, 1, hit], [1, 1, 1]]
    np.testing.assert_allclose(result["S"], expected, rtol=1e-6)


def test_a_periodic_switch_and_a_smooth_pulse(engine):
    model = ep.Model("S -> : S*(mod(t, T) < 0.01) \n -> X : exp(-(10*(t - 70))^2)")
    result = ep.sweep(model, {"T": [7, 30]}, {"S": 1}, [0, 100])
    np.testing.assert_allclose(result.final["S"], np.exp([-0.15, -0.04]), rtol=1e-6)
    np.testing.assert_allclose(result.final["X"], np.sqrt(np.pi) / 10, rtol=1e-6)


@pytest.mark.parametrize("discrete", [False, True])
def test_events_at_swept_times(engine, discrete):
    events = [ep.Event("day", {"S": "S/2", "R": "R + S/2"}), ep.Event(5, {"I": "I + S/100"})]
    model = ep.Model(SIR.flows, where=SIR.where, events=events, discrete=discrete)
    values = {"beta": 0.5, "gamma": 0.2, "day": [-1, 0, 2.5, 5, 20, 60, 99]}
    assert_like_simulate(model, values, START, TIMES)


def test_a_map_with_a_rate_that_depends_on_the_step(engine):
    model = ep.Model("S -> I : S*(1 - exp(-b*I*(1 + mod(t, 2)))) \n I -> S : I/4", discrete=True)
    values = {"b": np.linspace(0.1, 1, 40)}
    assert_like_simulate(model, values, {"S": 0.9, "I": 0.1}, [3, 4, 10, 50], rtol=1e-12)


@pytest.mark.parametrize(
    "rate",
    [
        "exp(a) + log(2 + a) + sqrt(2 + a) + sin(a) + cos(a) + tan(a/2) + tanh(a)",
        "abs(a) + min(a, 0.3, a^2) + max(a, 0) + floor(3*a) + ceil(3*a) + mod(a, 0.3) + step(a)",
        "a^3 - (2 + a)^-2 + (2 + a)^1.7 + 2^a + a^11 + exp(-a)/(3 + a) + 1/sqrt(2 + a)",
        "a if (a < -0.5 or a >= 0.5) and not a > 0.8 else (2 if a <= 0 else 3)",
    ],
)
def test_every_function_compiles_to_what_numpy_computes(rate):
    model, a = ep.Model(f"-> X : {rate}", discrete=True), np.linspace(-1, 1, 41)
    result = ep.sweep(model, {"a": a}, {"X": 100}, [0, 1])
    np.testing.assert_allclose(result.final["X"] - 100, result[rate][:, 0], atol=1e-12)


def test_functions_that_only_sympy_and_sbml_can_spell(engine):
    a = sp.Symbol("a")
    gate = sp.Piecewise((1, sp.Xor(a > 0, sp.Ne(a, sp.S.Half))), (0, True))
    rate = gate + sp.asin(a) + 2 * sp.acos(a) + 3 * sp.atan(a) + sp.sinh(a) + sp.pi
    model = ep.Model([ep.Flow(None, "X", rate)], discrete=True)
    values = [-0.5, 0.25, 0.5]
    expected = [float(rate.subs(a, sp.Rational(value))) for value in values]
    np.testing.assert_allclose(ep.sweep(model, {"a": values}, {}, [0, 1]).final["X"], expected)


def test_a_stiff_chain_of_fifty_stages_gives_the_erlang_law():
    pytest.importorskip("numba")
    chain = [f"E{i} -> E{i + 1} : k*E{i}" for i in range(50)]
    model, k = ep.Model([*chain, "E50 -> I : 1e9*E50"]), np.array([40, 50, 60])
    result = ep.sweep(model, {"k": k}, {"E0": 1}, [0, 1])
    assert result.stiff.all()
    np.testing.assert_allclose(result.final["I"], stats.gamma.cdf(k, 50), rtol=1e-6)


def test_a_late_start_costs_no_accuracy():
    pytest.importorskip("numba")
    result = ep.sweep(ep.Model("I -> : g*I"), {"g": [1, 2]}, {"I": 1}, [1e11, 1e11 + 1])
    np.testing.assert_allclose(result.final["I"], np.exp([-1, -2]), rtol=1e-7)


def test_memory_beyond_the_output_is_small():
    pytest.importorskip("numba")
    values = {"beta": np.linspace(0.1, 1, 1000)[:, None], "gamma": np.linspace(0.1, 1, 300)}
    ep.sweep(SIR, {"beta": 1, "gamma": 1}, START, [0, 1])
    tracemalloc.start()
    size = ep.sweep(SIR, values, START, np.linspace(0, 1, 11), threads=2).states.nbytes
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert size < peak < 1.2 * size


def test_names_never_become_code(engine):
    model = ep.Model("exit -> numpy : lambda*exit*model")
    result = ep.sweep(model, {"lambda": [1, 2], "model": 1}, {"exit": 1}, [0, 1])
    np.testing.assert_allclose(result.final["exit"], np.exp([-1, -2]), rtol=1e-6)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"values": {"beta": [1, 2], "gamma": [1, 2, 3]}}, r"beta \(2,\), gamma \(3,\)"),
        ({"values": {"beta": [1, np.inf], "gamma": 1}}, "beta"),
        ({"values": {"beta": [1j], "gamma": 1}}, "'beta' must be a finite"),
        ({"values": {"beta": 1, "gama": [1]}}, "Did you mean 'gamma'"),
        ({"values": {"beta": 1}}, "gamma"),
        ({"values": [1, 2]}, "dictionary"),
        ({"initial": {"S": [1, -1]}}, "'S' cannot hold a negative"),
        ({"times": [1, 0]}, "must increase"),
        ({"rtol": 0}, "tolerances"),
        ({"atol": "small"}, "'atol'"),
        ({"threads": 0}, "threads"),
        ({"executor": "dask"}, "Executor"),
    ],
)
def test_bad_input_is_named(changes, message):
    usual = {"values": {"beta": 1, "gamma": 1}, "initial": START, "times": TIMES}
    with pytest.raises(ep.ModelError, match=message):
        ep.sweep(SIR, **usual | changes)


def test_progress_appears_in_long_runs_only(capsys, monkeypatch):
    arguments = SIR, {"beta": np.linspace(0.1, 1, 100), "gamma": 0.2}, START, TIMES
    for quiet, progress, shown in [(1e6, True, False), (0, False, False), (0, True, True)]:
        monkeypatch.setattr(batch, "QUIET", quiet)
        ep.sweep(*arguments, progress=progress)
        assert ("% done" in capsys.readouterr().err) == shown


def test_progress_stays_out_of_a_notebook_that_a_program_executes():
    nbformat, nbclient = pytest.importorskip("nbformat"), pytest.importorskip("nbclient")
    cell = nbformat.v4.new_code_cell(
        "import epilib as ep, epilib.dynamics.batch as batch; batch.QUIET = 0\n"
        "result = ep.sweep(ep.Model('I -> : g*I'), {'g': [1, 2]}, {'I': 1}, [0, 1])"
    )
    assert nbclient.execute(nbformat.v4.new_notebook(cells=[cell])).cells[0].outputs == []


def test_an_interrupt_stops_work_that_would_take_days():
    pytest.importorskip("numba")
    model = ep.Model("X -> Y : a*X \n Y -> X : a*Y", discrete=True)
    ep.sweep(model, {"a": 0.1}, {"X": 1}, [0, 1])
    with ThreadPoolExecutor(2) as pool, pytest.raises(KeyboardInterrupt):  # waits for its threads
        threading.Timer(0.3, _thread.interrupt_main).start()
        ep.sweep(model, {"a": np.full(500, 0.1)}, {"X": 1}, [0, 10**13], executor=pool)


def test_a_dask_cluster_gives_the_same_numbers():
    distributed = pytest.importorskip("distributed")
    model = ep.Model("S -> I : beta*S*I \n I -> S : beta*I/2")
    arguments = model, {"beta": np.geomspace(0.1, 1e6, 200)}, {"S": 0.9, "I": 0.1}, TIMES
    local = ep.sweep(*arguments)
    options = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": None}
    with (
        distributed.LocalCluster(host="127.0.0.1", **options) as cluster,
        distributed.Client(cluster) as client,
    ):
        remote = ep.sweep(*arguments, executor=client.get_executor())
    np.testing.assert_array_equal(remote["I"], local["I"])
    np.testing.assert_array_equal(remote.stiff, local.stiff)


def test_the_cache_is_shared_by_processes_and_may_be_damaged_or_unwritable(tmp_path):
    pytest.importorskip("numba")
    script = (
        "import epilib as ep; from epilib.dynamics.kernels import lanes\n"
        "runs = ep.sample(ep.Model('I -> R : I'), {}, {'I': 5}, [0, 99], runs=1, seed=1)\n"
        "print(int(runs['R'][0, 1]), sum(len(f.stats.cache_hits) for f in lanes.COMPILED.values()))"
    )

    def outputs(folder, processes=1):
        env = os.environ | {"NUMBA_CACHE_DIR": str(folder)}
        command = [sys.executable, "-c", script]
        started = [subprocess.Popen(command, env=env, stdout=-1) for _ in range(processes)]
        return [process.communicate()[0].split() for process in started]

    assert [recovered for recovered, _ in outputs(tmp_path, processes=2)] == [b"5", b"5"]
    assert outputs(tmp_path) == [[b"5", b"1"]]
    (index,) = tmp_path.rglob("*.nbi")
    index.write_bytes(b"damaged")
    assert outputs(tmp_path) == [[b"5", b"0"]]
    assert not index.exists()  # so the next process stores a sound one

    (blocked := tmp_path / "a file").touch()
    assert outputs(blocked) == [[b"5", b"0"]]
    assert not list(Path(batch.__file__).parent.rglob("*.nb[ic]"))  # nor in the install folder
