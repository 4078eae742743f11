"""Put one covering question to local search, to branching and to HiGHS, and record what comes of it."""

import math
import threading
from dataclasses import dataclass

from havenmap.parallel import both
from havenmap.solvers.covering.questions import ANY_ROUTE, NO, UNDECIDED, Answer, Problem, Question
from havenmap.solvers.search import Finished, Search, just_below

# Efforts of local search, in passes over the question's matrix.
BRIEF, STEADY, LONG = 150, 3_000, 25_000
_LENT_SECONDS = 30.0  # for which branching gets both cores, where HiGHS seldom beats it
_ROUNDING = 1e-12  # a model and a solver may add the same lengths in another order


def within(value: float, limit: float) -> bool:
    """Whether a layout's score meets the limit that it was found for."""
    return value <= limit * (1 + _ROUNDING)


@dataclass
class _Race:
    """Branch on one core; on the other, hunt and then call HiGHS. The first proof of "no" ends both.

    A question that only raises the bound is nearly always won by branching, which then gets the second core
    for a while before HiGHS does.

    Layouts rank by their source, not by when they came, so the answer does not depend on timing: the
    hunt's comes first, then the branching's, then that of HiGHS.
    """

    search: Search
    problem: Problem
    question: Question
    limit: float

    def __post_init__(self) -> None:
        self._seed = self.search.seed()
        self._is_top = self.limit >= min(ANY_ROUTE, just_below(self.search.value))
        self._over, self._highs_outranked = threading.Event(), threading.Event()
        self._spare_core, self._explored = threading.Event(), threading.Event()
        self._hunted = self._settled = UNDECIDED

    def _reported(self, answer: Answer) -> Answer:
        if answer is NO:
            self._over.set()
        elif answer.found:
            self.search.offer(answer.layout, reserve=True)
        return answer

    def _explore(self) -> Answer:
        try:
            spare_core = None if self._is_top else self._spare_core
            answer = self._reported(self.question.explore(self.search, self._over, spare_core))
            if answer.decided:
                self._highs_outranked.set()
            return answer
        finally:
            self._explored.set()

    def _lend_core(self) -> None:
        self._spare_core.set()
        self._explored.wait(_LENT_SECONDS)
        self._spare_core.clear()

    def _improve_reserve(self) -> None:
        """Under a question that only raises the bound, look for a better layout in case time runs out."""
        search = self.search
        while not self._highs_outranked.is_set():
            limit = just_below(min(search.value, search.reserve.value))
            if limit == search.hunted_in_vain:
                return
            answer = self.problem.at(limit, search).hunt(search, LONG, self._seed, self._highs_outranked)
            if not (answer.found or self._highs_outranked.is_set()):
                search.hunted_in_vain = limit
            if not answer.found or not within(search.offer(answer.layout, reserve=True), limit):
                return

    def _help(self) -> None:
        self._hunted = self.question.hunt(
            self.search, LONG if self._is_top else STEADY, self._seed, self._over
        )
        if self._hunted.found:
            self._over.set()
            return
        if not self._is_top:
            self._improve_reserve()
            self._lend_core()
        if not (self._highs_outranked.is_set() or self.search.halt.is_set()):
            self._settled = self._reported(self.question.settle(self.search, self._highs_outranked))

    def run(self) -> Answer:
        explored, _ = both(self._explore, self._help)
        answers = [one for one in (self._hunted, explored, self._settled) if one.decided]
        if len({one.verdict for one in answers}) > 1:
            self.search.contradict("one method found a layout for a value that another had ruled out")
        if not answers:
            raise Finished
        return answers[0]


def _answer(search: Search, problem: Problem, limit: float, passes: float, prove: bool) -> Answer:
    question = problem.at(limit, search)
    answer = question.hunt(search, BRIEF, search.seed())
    if not answer.decided:
        answer = question.probe(search)
    if answer.decided:
        return answer
    search.check()
    if prove:
        return _Race(search, problem, question, limit).run()
    return question.hunt(search, passes, search.seed()) if passes > BRIEF else UNDECIDED


def reach(search: Search, problem: Problem, limit: float, passes: float = BRIEF, prove: bool = True) -> bool:
    """Try for a layout within the limit. A proof that there is none raises the bound."""
    while True:
        search.check()
        answer = _answer(search, problem, limit, passes, prove)
        if answer is NO:
            search.raise_bound(math.inf if limit >= ANY_ROUTE else problem.above(limit))
        if not answer.found:
            return False
        layout = problem.improved(answer.layout, search)
        if within(search.offer(layout), limit):
            return True
        if not problem.learn(layout, limit):
            return False


def strand_nobody(search: Search, problem: Problem) -> None:
    """Unless there is one already, find a layout of finite value, or prove that there is none."""
    if search.value == math.inf:
        reach(search, problem, ANY_ROUTE)
