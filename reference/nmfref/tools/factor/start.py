"""The first state of a run, as its method wants it."""

import numpy as np

from nmfref.algorithm1 import random_start
from nmfref.core.matrix import InputMatrix
from nmfref.core.problem import Problem
from nmfref.engines import slack
from nmfref.engines.engine import State, on_simplex
from nmfref.tools.factor.arithmetic import Arithmetic

FULLEST = 0.75  # of C. A start with less slack than this leaves would crawl, as Algorithm 1 does
_MADE_ROOM = (
    "The start summed to more than 3C/4, so its components were nearly balanced, and scaled down "
    "if that left more than about C/2."
)


def first_state(
    problem: Problem,
    arithmetic: Arithmetic,
    method: str,
    given: tuple[InputMatrix, InputMatrix] | None,
    seed: int,
) -> tuple[State, list[str]]:
    """With a warning, if the user's start had to be changed."""
    engine, (n, m, r) = arithmetic.engine, problem.shape
    if not problem.largest:  # C is 0, so every point of the simplex stands for W = H = 0
        return engine.evaluate(engine.array(np.zeros((n, r))), engine.array(np.zeros((r, m)))), []
    if given is None and method == "slack":
        U = engine.U if arithmetic.digits is None else problem.U()  # floats, in every engine
        return slack.with_slack(engine, *map(engine.array, slack.balanced_start(U, r, seed))), []
    if given is None:
        return on_simplex(engine, *random_start(problem.shape, seed)), []
    W, H = (x.dense() if arithmetic.digits is None else x.fractions for x in given)
    if method == "mwu":
        return on_simplex(engine, W, H), []
    with engine.working_precision():
        W, H, C = engine.array(W), engine.array(H), engine.number(arithmetic.C)
        if method != "slack":
            return engine.evaluate(W / C, H / C), []
        if W.sum() + H.sum() <= FULLEST * C:
            return slack.with_slack(engine, W / C, H / C), []
    return slack.with_slack(engine, *slack.shrunk_and_balanced(engine, W, H, C, seed)), [_MADE_ROOM]
