"""Other ways to solve a case, for comparison."""

import json
import subprocess
import sys
import time
from typing import Any

import numpy as np

import havenmap as hm
from benchmarks.cases import Case, files_of
from benchmarks.rescoring import rescored

Result = dict[str, Any]
_STARTS = 10


def _by_spopt(region: hm.Region, case: Case) -> Result:
    import pulp
    from spopt.locate import PCenter, PMedian

    began, column = time.perf_counter(), getattr(case.model, "weight", None)
    if isinstance(case.model, hm.PCenter):
        peer = PCenter.from_cost_matrix(region.matrix, p_facilities=case.p)
    else:
        weights = np.ones(len(region.sites)) if column is None else region.sites.numbers(column)
        peer = PMedian.from_cost_matrix(region.matrix, weights, p_facilities=case.p)
    left = max(1.0, case.seconds - (time.perf_counter() - began))
    peer.problem.solve(pulp.HiGHS(msg=False, timeLimit=left, gapRel=0))
    seconds = time.perf_counter() - began
    centers = [
        one
        for one, opened in zip(region.candidates.ids, peer.fac_vars, strict=True)
        if (opened.value() or 0) > 0.5
    ]
    proved = peer.problem.sol_status == pulp.LpSolutionOptimal
    value = rescored(region, case.model, centers, None) if len(centers) == case.p else None
    return {
        "status": "optimal" if proved else "feasible",
        "objective": value,
        "centers": centers,
        "seconds": seconds,
    }


def _by_fasterpam(region: hm.Region, case: Case) -> Result:
    """The best of some random starts. It proves nothing."""
    import kmedoids

    began = time.perf_counter()
    runs = [kmedoids.fasterpam(region.matrix, case.p, random_state=seed, n_cpu=1) for seed in range(_STARTS)]
    seconds, best = time.perf_counter() - began, min(runs, key=lambda run: run.loss)
    centers = [region.candidates.ids[at] for at in best.medoids]
    value = rescored(region, case.model, centers, None)
    return {"status": "feasible", "objective": value, "centers": centers, "seconds": seconds}


def _by_command(_: hm.Region, case: Case) -> Result:
    """Havenmap in a new process, by the plan's own `seconds`: distances, and loading the compiled code."""
    sites, options = files_of(case)
    options |= {"model": case.model.name, "weight": getattr(case.model, "weight", None)}
    flags = [f"--{name}={value}" for name, value in options.items() if value is not None]
    command = [sys.executable, "-m", "havenmap", "solve", str(sites), "-p", str(case.p), "--json", *flags]
    return dict(json.loads(subprocess.run(command, check=True, capture_output=True).stdout), assignment=None)


PEERS = {"spopt": _by_spopt, "fasterpam": _by_fasterpam, "command": _by_command}
