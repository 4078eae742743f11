"""The benchmark cases, by suite."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache

import havenmap as hm
from benchmarks.cases import LONG_SECONDS, PEER_SECONDS, QUICK_SECONDS, REAL_MAPS, Case, reference, region_of
from benchmarks.synthetic import STRATA

BEST_F5 = "f5+all-levels+aggregate+relax+fix+radius-bound"


def p_center() -> Iterator[Case]:
    """OR-Library."""
    for row in reference("p-center"):
        yield Case(row["instance"], hm.PCenter(), int(row["p"]), reference=float(row["optimum"]))


def probabilistic() -> Iterator[Case]:
    """The reference rows."""
    for row in reference("probabilistic"):
        column = row["probability"]
        yield Case(
            row["instance"],
            hm.Probabilistic(column),
            int(row["p"]),
            first=int(row["first"]),
            variant=column,
            reference=float(row["value"]),
        )


def stratified() -> Iterator[Case]:
    """OR-Library, with ten strata."""
    known = {row["instance"]: float(row["value"]) for row in reference("stratified")}
    for case in p_center():
        yield replace(case, model=hm.Stratified(STRATA), reference=known.get(case.instance))


def next_center_reference() -> Iterator[Case]:
    """The reference rows."""
    for row in reference("next-center"):
        yield Case(
            row["instance"],
            hm.NextCenter(),
            int(row["p"]),
            first=int(row["first"]),
            reference=float(row["optimum"]),
        )


def next_center() -> Iterator[Case]:
    """The 68 larger instances of the paper's section 6.1.2."""
    for number in range(1, 5):
        for size in range(60, 101, 10):
            for p in (10, 20, 30, 50)[: 4 if size >= 90 else 3]:
                yield Case(f"pmed{number}", hm.NextCenter(), p, first=size)


def alpha_closest() -> Iterator[Case]:
    """The paper's 93 instances."""
    for row in reference("alpha-closest"):
        yield Case(row["instance"], hm.AlphaClosest(), int(row["p"]), reference=float(row["best_published"]))


def fire() -> Iterator[Case]:
    """The reference rows."""
    for row in reference("fire"):
        yield Case(row["links"], hm.Fire(), int(row["p"]), reference=float(row["optimum"]))


def large_p_center() -> Iterator[Case]:
    """TSPLIB, against the best known radii."""
    for row in reference("p-center-large"):
        yield Case(
            row["instance"], hm.PCenter(), int(row["p"]), 20, reference=float(row["best_known_radius"])
        )


def large() -> Iterator[Case]:
    """The largest problems, with their memory."""
    yield Case("usa13509", hm.PCenter(), 25, 60, alone=True)
    yield from (Case("usa13509", hm.PMedian(), p, alone=True) for p in (25, 100))
    yield Case(
        "butte/paradise-roads.graphml", hm.Fire(cut_off="report"), 10, 60, variant="report", alone=True
    )
    yield Case("zones-2000", hm.Fire(), 30, 60, alone=True)


def real_maps() -> Iterator[Case]:
    """The hardest models on three real maps."""
    for model, variant in (
        (hm.Fire(), ""),
        (hm.Probabilistic("q"), "q ≤ 1"),
        (hm.Probabilistic("q_low"), "q ≤ 0.2"),
        (hm.Probabilistic("q", 5), "q ≤ 1, largest 5"),
        (hm.NextCenter(), ""),
        (hm.AlphaClosest(2), "α = 2"),
        (hm.AlphaClosest(3), "α = 3"),
    ):
        yield from (Case(name, model, p, 30, variant=variant) for name in REAL_MAPS for p in (10, 20))


def seaside() -> Iterator[Case]:
    """Many sites and 70 layouts."""
    yield Case("seaside", hm.PCenter(capacity=1200), 4, 10, variant="capacity")
    yield Case("seaside", hm.Fire(cut_off="report"), 4, 10, variant="report")


def few_candidates() -> Iterator[Case]:
    """5,000 sites and 40 candidates. Those are too far apart for the usual radius of set-cover."""
    for case in every_model("points-5000x40", 5000, 8, 10):
        yield case if case.p else replace(case, model=hm.SetCover(35))


def _median_rows(name: str, suffix: str, seconds: float) -> Iterator[Case]:
    """The reference is a total, and the objective a mean."""
    for row in (row for row in reference("p-median") if row["instance"].startswith(name)):
        mean = int(row["total"]) / _sites(row["instance"])
        yield Case(row["instance"] + suffix, hm.PMedian(), int(row["p"]), seconds, reference=mean)


def p_median() -> Iterator[Case]:
    """OR-Library."""
    return _median_rows("pmed", "", 60)


def large_p_median() -> Iterator[Case]:
    """pcb3038, with distances rounded down as in the published optima."""
    return _median_rows("pcb3038", "-floor", LONG_SECONDS)


def fasterpam() -> Iterator[Case]:
    """The same problems by a heuristic peer."""
    return (replace(case, method="fasterpam") for case in (*p_median(), *large_p_median()))


def spopt() -> Iterator[Case]:
    """Each problem by Havenmap, by its command in a new process, and by spopt."""
    for model in (hm.PCenter(), hm.PMedian()):
        people = replace(model, weight="POP2000") if isinstance(model, hm.PMedian) else model
        for case in (
            *(Case(one.instance, model, one.p) for one in list(p_center())[:10]),
            Case("san-francisco", people, 4),
        ):
            yield from (
                replace(case, seconds=PEER_SECONDS, method=one) for one in ("auto", "command", "spopt")
            )


def formulations() -> Iterator[Case]:
    """Each problem by the default method, then by the method that its paper found best."""
    for model, method, instances in (
        (
            hm.Probabilistic("q"),
            "chains+trivial+upper-bound+more-centers",
            (("pmed1", 20, 3), ("pmed2", 20, 7), ("pmed1", 30, 7)),
        ),
        (hm.Stratified(STRATA), BEST_F5, (("pmed1", 50, 5), ("pmed2", 75, 10), ("pmed3", 100, 10))),
        (
            hm.NextCenter(),
            "f1+upper-bound+closest-backup",
            (("pmed1", 30, 5), ("pmed2", 40, 10), ("pmed1", 60, 10)),
        ),
        (hm.AlphaClosest(), "cutting", (("att48", None, 10), ("st70", None, 20), ("pmed1", None, 5))),
    ):
        for name, first, p in instances:
            case = Case(name, model, p, PEER_SECONDS, first=first)
            yield from (case, replace(case, method=method))


def every_model(instance: str, size: int, p: int, seconds: float) -> Iterator[Case]:
    """Each model on a synthetic map, whose zones hold 500 people on average."""
    room = round(1.15 * 505 * size / p)
    for model in (
        hm.PCenter(),
        hm.Partial("s1"),
        hm.Probabilistic("q"),
        hm.Stratified(STRATA),
        hm.NextCenter(),
        hm.AlphaClosest(),
        hm.AlphaNeighbor(),
        hm.Fire(),
        hm.FireWorst(),
        hm.Mac(),
        hm.PMedian("people"),
        hm.MaxCover(15, "people"),
    ):
        yield Case(instance, model, p, seconds)
    yield Case(instance, hm.SetCover(20), None, seconds)
    for model in (hm.PCenter("people", room), hm.PMedian("people", room)):
        yield Case(instance, model, p, seconds, variant="capacity")
    yield Case(instance, hm.Probabilistic("q", size // 5), p, seconds, variant="largest")


def early_bound() -> Iterator[Case]:
    """400 zones, 30 s."""
    return every_model("zones-400", 400, 10, 30)


def scale() -> Iterator[Case]:
    """Time and memory at three sizes."""
    for size, seconds in ((200, 5), (2000, 12)):
        yield from (replace(case, alone=True) for case in every_model(f"zones-{size}", size, 10, seconds))
    for case in every_model("points-20000", 20000, 10, 60):
        yield replace(case, alone=case.model in (hm.PCenter(), hm.Partial("s1")))


@cache
def _sites(instance: str) -> int:
    return len(region_of(Case(instance, hm.PCenter(), 1)).sites)


def interactive_sources() -> Iterator[Case]:
    """The long runs on up to 400 sites, which give the best known values."""
    for suite in (
        p_center,
        probabilistic,
        stratified,
        next_center_reference,
        next_center,
        alpha_closest,
        fire,
        early_bound,
    ):
        yield from (case for case in suite() if (case.first or _sites(case.instance)) <= 400)


def interactive() -> Iterator[Case]:
    """The same problems with a short limit."""
    return (replace(case, seconds=QUICK_SECONDS, alone=False) for case in interactive_sources())


SUITES: dict[str, Callable[[], Iterator[Case]]] = {
    suite.__name__.replace("_", "-"): suite
    for suite in (
        large_p_center,
        few_candidates,
        seaside,
        real_maps,
        p_center,
        probabilistic,
        next_center_reference,
        next_center,
        fire,
        p_median,
        large_p_median,
        fasterpam,
        large,
        stratified,
        alpha_closest,
        early_bound,
        interactive,
        spopt,
        formulations,
        scale,
    )
}
