"""Run one case, and check its plan."""

import math
import multiprocessing
import resource
import sys
import threading
import time
from concurrent.futures import ProcessPoolExecutor
from typing import Any

import numpy as np

import havenmap as hm
from benchmarks.cases import Case, region_of
from benchmarks.rescoring import rescored

Result = dict[str, Any]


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


def _measure(case: Case) -> Result:
    region = region_of(case)
    if case.method == "spopt" or region.cells <= 1_000_000:
        region.matrix  # noqa: B018 - peers are handed the distances, so these are not timed
    if case.method == "spopt":
        return _by_spopt(region, case)
    began = time.perf_counter()
    try:
        plan = hm.solve(region, case.model, case.p, method=case.method, time_limit=case.seconds)
    except hm.HavenmapError as error:
        return {
            "status": "refused",
            "objective": None,
            "error": str(error),
            "seconds": time.perf_counter() - began,
        }
    result = plan.to_dict() | {"seconds": time.perf_counter() - began, "assignment": None}
    if case.alone:
        result["peak_mb"] = peak_megabytes()
    again = rescored(region, case.model, list(plan.centers), plan.assignment)
    if plan.objective is None or not math.isclose(again, plan.objective, rel_tol=1e-9):
        raise AssertionError(f"{case.key}: the plan says {plan.objective}, and scores {again}.")
    for thread in threading.enumerate():  # an abandoned solve must not slow the next case
        if thread.name.startswith("havenmap"):
            thread.join()
    return result


def peak_megabytes() -> float:
    """This process's peak resident memory.

    On Linux, getrusage would count the parent's from before the exec.
    """
    if sys.platform == "darwin":
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
    with open("/proc/self/status") as status:  # noqa: PTH123
        return next(int(line.split()[1]) for line in status if line.startswith("VmHWM")) / 1024


def measure(case: Case) -> Result:
    """A case's result. Reading the files is not timed."""
    if not case.alone:
        return _measure(case)
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_measure, case).result()
