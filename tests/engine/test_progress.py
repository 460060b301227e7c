"""Long work says how far it is, and can be stopped."""

import pickle
import threading
from importlib import import_module

import numpy as np
import pytest

import xograph
from xograph.cholesky import factor
from xograph.compiling import COMPILING, Loop
from xograph.models import hidden_markov, membrane, state_space
from xograph.progress import report, watched
from xograph.structure import cache, fronts
from xograph.sweeps import finite, gaussian

MODELS = {
    "careful": lambda: state_space(np.arange(40.0), A=1, C=1, Q=0, R=1),
    "quick": lambda: membrane(np.eye(16), noise=1, roughness=1),
    "finite": lambda: hidden_markov(start=[1, 1], transition=[[2, 1], [1, 2]], log_emission=np.eye(40, 2)),
}


class Enough(Exception):
    pass


@pytest.mark.parametrize("name", MODELS)
def test_slices_give_the_same_answer_and_each_is_a_chance_to_cancel(name, monkeypatch):
    model, heard, threads = MODELS[name](), [], threading.active_count()
    monkeypatch.setattr(fronts, "SHARED_WORK", 0)
    cache.clear_structure_cache()
    whole = xograph.solve(model)
    for module in factor, finite, gaussian:
        monkeypatch.setattr(module, "SLICE", 1000)
    sliced = xograph.solve(model, progress=lambda *told: heard.append(told))
    assert sliced.to_dict()["variables"] == whole.to_dict()["variables"]
    assert pickle.loads(pickle.dumps(sliced)).log_likelihood == pytest.approx(whole.log_likelihood)
    shares = [share for stage, share in heard if stage == "Filtering"]
    assert len(shares) > 3 and shares == sorted(shares) and (shares[0], shares[-1]) == (0, pytest.approx(1))

    def stop(stage, share):
        if share > 0.1:
            raise Enough

    with pytest.raises(Enough):
        xograph.solve(model, progress=stop)
    assert threading.active_count() == threads


def test_compiling_is_reported_and_loading_from_the_cache_is_not(tmp_path, monkeypatch):
    source = tmp_path / "doubling.py"
    source.write_text("def double(x):\n    return 2 * x\n")
    monkeypatch.syspath_prepend(tmp_path)
    double, start = import_module("doubling").double, ("Doubling", 0.5)

    def stages(loop):
        heard = []
        with watched(lambda *told: heard.append(told)):
            report(*start)
            assert loop.sized(np.inf)(2) == 4
        return heard

    loop = Loop(double)
    assert stages(loop) == [start, (COMPILING, 0), start]
    assert stages(loop) == stages(Loop(double)) == [start]
