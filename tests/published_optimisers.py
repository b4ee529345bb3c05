"""Optimisers from the literature, written from their papers' equations as researchers write them.

Between them they draw from rng, np.random and random, and use lists, loops and whole arrays.
"""

import math
import random

import numpy as np


def penalised(run, x):
    score = run.evaluate(x)
    return score.f + 1e3 * score.violation


def multiverse(run, rng, population=30):
    """Mirjalili, Mirjalili and Hatamlou (2016)."""
    low, high, dims = run.lower, run.upper, len(run.lower)
    universes = low + (high - low) * np.random.rand(population, dims)
    best, best_rate = universes[0].copy(), math.inf
    steps = run.budget // population + 1
    for step in range(1, steps + 1):
        wormholes = 0.2 + 0.8 * step / steps
        travel = 1 - step ** (1 / 6) / steps ** (1 / 6)
        rates = [0] * population
        for i in range(population):
            universes[i] = np.clip(universes[i], low, high)
            rates[i] = penalised(run, universes[i])
            if rates[i] < best_rate:
                best, best_rate = universes[i].copy(), rates[i]
        ranked, sorted_rates = universes[np.argsort(rates)], np.sort(rates)
        shares = sorted_rates / (np.linalg.norm(sorted_rates) + 1e-300)
        universes[0] = ranked[0]
        for i in range(1, population):
            for j in range(dims):
                if random.random() < shares[i]:
                    universes[i, j] = ranked[int(population * random.random() ** 3), j]
                if random.random() < wormholes:
                    jump = travel * ((high[j] - low[j]) * random.random() + low[j])
                    universes[i, j] = best[j] + (jump if random.random() < 0.5 else -jump)


def grey_wolves(run, rng, population=30):
    """Mirjalili, Mirjalili and Lewis (2014)."""
    pack = rng.uniform(run.lower, run.upper, (population, len(run.lower)))
    leaders, merits = pack[:3].copy(), run.evaluate_all(pack[:3])
    while run.running:
        both, scores = np.vstack((leaders, pack)), merits + run.evaluate_all(pack)
        top = run.order(scores)[:3]
        leaders, merits = both[top], scores[top]
        a, moved = 2 * (1 - run.progress), np.zeros_like(pack)
        for leader in leaders:
            A, C = a * (2 * rng.random(pack.shape) - 1), 2 * rng.random(pack.shape)
            moved += leader - A * np.abs(C * leader - pack)
        pack = np.clip(moved / 3, run.lower, run.upper)


def levy(dims, beta=1.5):
    top = math.gamma(1 + beta) * math.sin(math.pi * beta / 2)
    bottom = math.gamma((1 + beta) / 2) * beta * 2 ** ((beta - 1) / 2)
    u = np.random.randn(dims) * (top / bottom) ** (1 / beta)
    return u / np.abs(np.random.randn(dims)) ** (1 / beta)


def hawks(run, rng, population=30):
    """Heidari et al. (2019)."""
    low, high, dims = run.lower, run.upper, len(run.lower)
    X, costs = low + (high - low) * np.random.rand(population, dims), np.zeros(population)
    rabbit, least = X[0].copy(), np.inf
    while run.running:
        for i in range(population):
            X[i] = np.clip(X[i], low, high)
            costs[i] = penalised(run, X[i])
            if costs[i] < least:
                rabbit, least = X[i].copy(), costs[i]
        for i in range(population):
            E, J = 2 * (1 - run.progress) * random.uniform(-1, 1), 2 * (1 - random.random())
            is_soft = abs(E) >= 0.5
            if abs(E) >= 1 and random.random() < 0.5:
                other = X[random.randrange(population)]
                X[i] = other - random.random() * np.abs(other - 2 * random.random() * X[i])
            elif abs(E) >= 1:
                perch = low + random.random() * (high - low)
                X[i] = rabbit - X.mean(axis=0) - random.random() * perch
            elif random.random() >= 0.5:
                gap = rabbit - X[i]
                X[i] = gap - E * np.abs(J * rabbit - X[i]) if is_soft else rabbit - E * np.abs(gap)
            else:
                Y = rabbit - E * np.abs(J * rabbit - (X[i] if is_soft else X.mean(axis=0)))
                Z = Y + 0.01 * np.random.rand(dims) * levy(dims)
                if penalised(run, Y) < costs[i]:
                    X[i] = Y
                elif penalised(run, Z) < costs[i]:
                    X[i] = Z


def cuckoos(run, rng, population=25, abandoned=0.25):
    """Yang and Deb (2009)."""
    nests = rng.uniform(run.lower, run.upper, (population, len(run.lower)))
    scores, is_flying = run.evaluate_all(nests), True
    while run.running:
        eggs, best = nests.copy(), nests[run.order(scores)[0]]
        if is_flying:
            for i in range(population):
                eggs[i] += 0.01 * levy(len(best)) * (nests[i] - best) * rng.normal(size=len(best))
        else:
            gaps = nests[rng.permutation(population)] - nests[rng.permutation(population)]
            eggs += rng.random() * gaps * (rng.random(nests.shape) > abandoned)
        eggs = np.clip(eggs, run.lower, run.upper)
        hatched = run.evaluate_all(eggs)
        wins = run.better(hatched, scores)
        nests[wins], scores[wins], is_flying = eggs[wins], hatched[wins], not is_flying


def fireflies(run, rng, population=20):
    """Yang (2009)."""
    span, alpha = run.upper - run.lower, 0.5
    X = rng.random((population, len(span)))
    while run.running:
        light = np.array([penalised(run, run.lower + x * span) for x in X])
        X, light, alpha = X[np.argsort(light)], np.sort(light), alpha * 0.97
        for i in range(population):
            for j in range(population):
                if light[j] < light[i]:
                    pull = 0.2 + 0.8 * np.exp(-np.sum((X[i] - X[j]) ** 2))
                    X[i] += pull * (X[j] - X[i]) + alpha * (rng.random(len(span)) - 0.5)
        X = np.clip(X, 0.0, 1.0)


def bees(run, rng, population=20, limit=40):
    """Karaboga and Basturk (2007). Past the budget its roulette has only NaN to spin on."""
    dims = len(run.lower)
    food = rng.uniform(run.lower, run.upper, (population, dims))
    costs, tries = np.array([penalised(run, x) for x in food]), [0] * population

    def visit(i):
        k, j, x = (i + rng.integers(1, population)) % population, rng.integers(dims), food[i].copy()
        x[j] = min(max(x[j] + rng.uniform(-1, 1) * (x[j] - food[k, j]), run.lower[j]), run.upper[j])
        cost = penalised(run, x)
        tries[i] += 1
        if not cost >= costs[i]:
            food[i], costs[i], tries[i] = x, cost, 0

    while run.running:
        for i in range(population):
            visit(i)
        fitness = np.where(costs >= 0, 1 / (1 + costs), 1 + np.abs(costs))
        chance, i = 0.9 * fitness / fitness.max() + 0.1, 0
        for _ in range(population):
            while not rng.random() < chance[i]:
                i = (i + 1) % population
            visit(i)
        if max(tries) > limit:
            i = tries.index(max(tries))
            food[i] = rng.uniform(run.lower, run.upper)
            costs[i], tries[i] = penalised(run, food[i]), 0


def cma_es(run, rng, population=12):
    """Hansen (2016). A last bit of a matrix product soon leads it along another path."""
    n, mu, span = len(run.lower), population // 2, run.upper - run.lower
    w = np.log(mu + 0.5) - np.log(np.arange(1, mu + 1))
    w /= w.sum()
    mueff = 1 / np.sum(w**2)
    cc, cs = (4 + mueff / n) / (n + 4 + 2 * mueff / n), (mueff + 2) / (n + mueff + 5)
    c1 = 2 / ((n + 1.3) ** 2 + mueff)
    cmu = min(1 - c1, 2 * (mueff - 2 + 1 / mueff) / ((n + 2) ** 2 + mueff))
    damps = 1 + cs + 2 * max(0.0, math.sqrt((mueff - 1) / (n + 1)) - 1)
    chi = math.sqrt(n) * (1 - 1 / (4 * n) + 1 / (21 * n**2))
    while run.running:
        mean, sigma, C, pc, ps = rng.random(n), 0.3, np.eye(n), np.zeros(n), np.zeros(n)
        while run.running and 1e-9 < sigma < 10:
            values, B = np.linalg.eigh(C)
            Z = rng.standard_normal((population, n)) @ B.T
            Y = Z @ (B * np.sqrt(np.abs(values))) @ B.T
            top = run.order(run.evaluate_all(run.lower + (mean + sigma * Y) * span))[:mu]
            mean = np.clip(mean + sigma * (w @ Y[top]), 0.0, 1.0)
            ps = (1 - cs) * ps + math.sqrt(cs * (2 - cs) * mueff) * (w @ Z[top])
            pc = (1 - cc) * pc + math.sqrt(cc * (2 - cc) * mueff) * (w @ Y[top])
            C = (1 - c1 - cmu) * C + c1 * np.outer(pc, pc) + cmu * (Y[top].T * w) @ Y[top]
            C += C.T
            C /= 2
            sigma *= math.exp(cs / damps * (np.linalg.norm(ps) / chi - 1))


def jade(run, rng, population=30):
    """Zhang and Sanderson (2009), with no archive."""
    dims, mean_f, mean_cr = len(run.lower), 0.5, 0.5
    X = rng.uniform(run.lower, run.upper, (population, dims))
    scores = run.evaluate_all(X)
    while run.running:
        elite, good_f, good_cr = run.order(scores)[: population // 5], [], []
        for i in range(population):
            F, CR = 0.0, min(max(rng.normal(mean_cr, 0.1), 0.0), 1.0)
            while F <= 0:
                F = min(mean_f + 0.1 * rng.standard_cauchy(), 1.0)
            a, b = rng.choice(population, 2, replace=False)
            v = X[i] + F * (X[rng.choice(elite)] - X[i] + X[a] - X[b])
            crossed = rng.random(dims) < CR
            crossed[rng.integers(dims)] = True
            u = np.clip(np.where(crossed, v, X[i]), run.lower, run.upper)
            score = run.evaluate(u)
            if run.better(score, scores[i]):
                X[i], scores[i] = u, score
                good_f.append(F)
                good_cr.append(CR)
        if good_f:
            mean_cr += 0.1 * (np.mean(good_cr) - mean_cr)
            mean_f += 0.1 * (np.sum(np.array(good_f) ** 2) / sum(good_f) - mean_f)


def annealing(run, rng):
    """Kirkpatrick, Gelatt and Vecchi (1983), in plain Python with steps that shrink by tens."""
    x = [random.uniform(run.lower[j], run.upper[j]) for j in range(len(run.lower))]
    energy = penalised(run, np.array(x))
    while run.running:
        stage = int(6 * run.progress)
        y = [0] * len(x)
        for j in range(len(x)):
            moved = random.gauss(x[j], 10**-stage * (run.upper[j] - run.lower[j]) / 5)
            y[j] = min(max(moved, run.lower[j]), run.upper[j])
        other = penalised(run, np.array(y))
        if other < energy or random.random() < math.exp((energy - other) * 10**stage):
            x, energy = y, other


def nelder_mead(run, rng):
    """Nelder and Mead (1965), started again whenever it has collapsed."""
    n = len(run.lower)
    while run.running:
        simplex = rng.uniform(run.lower, run.upper, (n + 1, n))
        costs = np.array([penalised(run, x) for x in simplex])
        while run.running and np.std(costs) > 1e-10:
            order = np.argsort(costs)
            simplex, costs = simplex[order], costs[order]
            centre = np.mean(simplex[:-1], axis=0)
            x = 2 * centre - simplex[-1]
            cost = penalised(run, x)
            if cost < costs[0] or cost >= costs[-2]:
                y = centre + (2.0 if cost < costs[0] else -0.5) * (centre - simplex[-1])
                other = penalised(run, y)
                if other < cost:
                    x, cost = y, other
            if cost < costs[-1]:
                simplex[-1], costs[-1] = x, cost
            else:
                simplex -= 0.5 * (simplex - simplex[0])
                costs = np.array([penalised(run, x) for x in simplex])


PUBLISHED = (
    *(multiverse, grey_wolves, hawks, cuckoos, fireflies),
    *(bees, cma_es, jade, annealing, nelder_mead),
)
