"""Run one case, and check its plan."""

import math
import multiprocessing
import resource
import sys
import threading
import time
from concurrent.futures import ProcessPoolExecutor

import havenmap as hm
from benchmarks.cases import Case, region_of
from benchmarks.peers import PEERS, Result
from benchmarks.rescoring import rescored


def _measure(case: Case) -> Result:
    region = region_of(case)
    if case.method in PEERS or region.cells <= 1_000_000:
        region.matrix  # noqa: B018 - peers are handed the distances, so these are not timed
    if case.method in PEERS:
        return PEERS[case.method](region, case)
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
