"""Small optimisers put together at random, from lines that researchers write."""

import random

# Each changes the population X, the best point or the step. In them, k is a small integer.
MOVES = [
    "step = {base} ** -k",
    "step = pow({base}, -1 - k) * (-1) ** k",
    "step = 1 / (1 + {base} ** (k % 3))",
    "step *= 1 + 0.1 * (7 // (k + 1) % 2) - 0.05",
    "X -= X[{row}]\nX += best",
    "X[1:] += {share} * X[:-1]",
    "X[1:] -= X[:-1]\nX[1:] += best",
    "X += X[::-1]\nX /= 2",
    "S = X[:3]\nS += S.T\nS *= 0.5",
    "X[:, 1:] *= X[:, :1]\nX[:] = np.clip(X, -5.0, 5.0)",
    "X[np.argsort(cost)] = X",
    "X = X[np.argsort(np.floor(np.array(cost)), kind={kind})]",
    "X[{row}] = np.median(X, axis=0)",
    "X[{row}] = best + cost[{row}] * step",
    "X[{row}] = X[cost.index(min(cost))]",
    "worst = np.array(cost) > sum(cost) / n\nX[worst] = best",
    "X[rng.random(X.shape) < {share}] = best[k % 3]",
    "weights = {zeros}\nfor i in range(n):\n    weights[i] += 1 / (1 + cost[i])\n"
    "X[{row}] *= weights[{row}]",
    "memory[k % n] = step / 3\nstep = max(memory)",
    "if k > {row}:\n    last = step\nif k > 5:\n    step = last / 2",
    "X[{row}] = best + random.gauss(0, 1) * np.random.rand(3)",
    "i = 0\nwhile not rng.random() < 1 / (2 + cost[i]):\n    i = (i + 1) % n\nX[0] = X[i]",
]
CONDITIONS = ["run.progress > 0.9", "k % 2", "rng.random() < 0.3", "least < 1"]
ZEROS = ["[0] * n", "[0 for _ in range(n)]", "[0, 0, 0, 0, 0]", "list(range(n))", "n * [False]"]
FRAME = """\
import random
import numpy as np

KIND = "stable"

def drawn(run, rng):
    n, step, least, k = 5, 0.5, np.inf, 0
    X = rng.uniform(run.lower, run.upper, (n, 3))
    best, cost, memory = X[0].copy(), {zeros}, {zeros}
    while run.running:
        for i in range(n):
            cost[i] = run.evaluate(X[i]).f
            if cost[i] < least:
                best, least = X[i].copy(), cost[i]
        k = (k + 1) % 8
{moves}
        X = np.clip(X + step * rng.standard_normal(X.shape), -5.0, 5.0)
"""


def source_of(seed):
    """Of a module with a function `drawn`. Three seeds in a row have all the moves between them."""
    rng, moves = random.Random(seed), []
    for move in random.Random(seed // 3).sample(MOVES, len(MOVES))[seed % 3 :: 3]:
        lines = move.format(
            base=rng.choice([2, 3, 10]),
            row=rng.randrange(5),
            share=rng.choice([0.2, 0.5]),
            kind=rng.choice(["KIND", "None", "'mergesort'"]),
            zeros=rng.choice(ZEROS),
        ).splitlines()
        if rng.random() < 0.4 and "last" not in move:
            lines = [f"if {rng.choice(CONDITIONS)}:", *(f"    {line}" for line in lines)]
        moves += (" " * 8 + line for line in lines)
    return FRAME.format(zeros=rng.choice(ZEROS), moves="\n".join(moves))
