"""What the tests of forced paths share."""

import os

from tests.instances import PLAIN, TWISTS, case

SEEDS = range(int(os.environ.get("HAVENMAP_SEEDS", 25)) // 2)
MIXED_TWISTS = [PLAIN, *TWISTS.values(), PLAIN]


def cases(kind, size):
    return (case(kind, seed, size=size, twist=MIXED_TWISTS[seed % len(MIXED_TWISTS)]) for seed in SEEDS)


def check_exact(kind, size=13):
    for one in cases(kind, size):
        one.check(one.solve())


def is_milp(*_, relax=False, **__):
    return not relax
