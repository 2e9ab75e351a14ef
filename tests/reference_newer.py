"""More rules in plain NumPy, on the bases of `reference_rules`."""

import numpy as np
from reference_rules import TVAC, Inertia


class FIPS(Inertia):
    def __init__(self, chi=0.7298, phi=4.1, **shared):
        super().__init__(**shared)
        self.chi, self.phi = chi, phi

    def move(self):
        neighbours = np.array([np.roll(self.p, 1, axis=0), np.roll(self.p, -1, axis=0)])
        pull = (self.phi / 2 * self.pulls() * (neighbours - self.x)).sum(axis=0)
        return self.fly(self.chi * (self.v + pull))


class HPSO(TVAC):
    def __init__(self, restart=(0.5, 0.05), **shared):
        super().__init__(**shared)
        self.restart = restart

    def move(self):
        v = self.velocity(0, self.p, self.g)
        for i, j in np.argwhere(v == 0):
            v[i, j] = (2 * self.streams[i].uniform() - 1) * self.now(self.restart) * self.width[j]
        return self.fly(v)


class SPSO2011(Inertia):
    def __init__(self, w=0.5 / np.log(2), c=0.5 + np.log(2)):  # noqa: B008
        super().__init__(w, topology="random")
        self.c = c

    def move(self):
        x, p = self.x, self.p
        if self.k == 1:
            self.v = self.low + self.width * self.draw("uniform") - x
        best = np.array([min(group, key=self.fp.__getitem__) for group in self.informers()])
        is_own = (best == np.arange(self.n))[:, None]
        centre = x + self.c * np.where(is_own, (p - x) / 2, (p + p[best] - 2 * x) / 3)
        u = self.draw("normal")
        u /= np.linalg.norm(u, axis=1, keepdims=True)
        radius = np.linalg.norm((centre - x) / self.width, axis=1, keepdims=True)
        y = centre + self.draw("uniform", 1) * radius * u * self.width
        self.v = self.w * self.v + y - x
        x = x + self.v
        self.v[(x < self.low) | (x > self.high)] *= -0.5
        return x


class DMS(Inertia):
    def __init__(self, group_size=3, period=5, final=0.1, **shared):
        defaults = {"w": (0.9, 0.2), "c1": 1.49445, "c2": 1.49445, "velocity_limit": 0.2}
        super().__init__(topology="groups", **defaults | shared)
        self.group_size, self.period, self.final = group_size, period, final

    def informers(self):
        if self.k == 1:
            self.seats = range(self.n)
        if self.k % self.period == 0:
            self.seats = self.shared.shuffled(self.seats)
        groups = 1 if self.t > 1 - self.final else max(self.n // self.group_size, 1)
        group = np.argsort(self.seats) % groups
        return [np.flatnonzero(group == own) for own in group]


class HCLPSO(TVAC):
    def __init__(self, c=(3, 1.5), explorers=15 / 40, learning=(0, 0.25), gap=5, **shared):
        super().__init__(**{"w": (0.99, 0.2), "velocity_limit": 0.2} | shared)
        self.c, self.share, self.learning, self.gap = c, explorers, learning, gap

    def exemplar(self, i, explorers):
        stream, (first, last) = self.streams[i], self.learning
        chance = first + (last - first) * np.expm1(10 * i / (self.n - 1)) / np.expm1(10)

        def tournament():
            entrants = [stream.pick(range(explorers if i < explorers else self.n)) for _ in "ab"]
            return min(entrants, key=self.fp.__getitem__)

        chosen = [tournament() if stream.uniform() < chance else None for _ in range(self.dim)]
        if set(chosen) == {None}:
            j = stream.pick(range(self.dim))
            chosen[j] = tournament()
        return [self.p[i if e is None else e, j] for j, e in enumerate(chosen)]

    def move(self):
        explorers = round(self.share * self.n)
        if self.k == 1:
            self.e = np.array([self.exemplar(i, explorers) for i in range(self.n)])
            self.v = (2 * self.draw("uniform") - 1) * self.limit * self.width
        for i in np.flatnonzero(self.failures > self.gap):
            self.e[i], self.failures[i] = self.exemplar(i, explorers), 0
        r1, r2 = self.pulls()
        own, shared = r1 * (self.e - self.x), r2 * (self.g - self.x)
        pull = self.now(self.c1) * own + self.now(self.c2) * shared
        pull[:explorers] = self.now(self.c) * own[:explorers]
        return self.fly(self.now(self.w) * self.v + pull)


class Social(Inertia):
    """The learners are seated first, and only they are evaluated."""

    def __init__(self, velocity_limit=None, **shared):
        super().__init__(velocity_limit=velocity_limit, **shared)

    def step(self, iterations):
        self.k += 1
        mean, v = self.x.mean(axis=0), np.broadcast_to(self.v, self.x.shape)
        order, count, teacher = self.seat()
        self.x, self.f, v = self.x[order], self.f[order], v[order]
        for i, j in np.ndindex(count, self.dim):
            stream, x = self.streams[i], self.x[:, j]
            k, r1 = teacher(i), stream.uniform()
            r2, r3 = np.divmod(stream.draw("sum", 1)[0], 2**16) / np.float64(2**16 - 1)
            v[i, j] = r1 * v[i, j] + r2 * (x[k] - x[i]) + self.phi * r3 * (mean[j] - x[i])
        resting, v[count:] = v[count:].copy(), 0
        x = self.fly(v)
        self.v[count:] = resting
        return np.clip(x[:count], self.low, self.high)

    def absorb(self, x, f):
        if self.k == 0:
            self.x, self.f = x.copy(), f.copy()
        self.x[: len(x)], self.f[: len(x)] = x, f
        self.fg = min(f.min(), self.fg)


class CSO(Social):
    def __init__(self, phi=0.1, **shared):
        super().__init__(**shared)
        self.phi = phi

    def seat(self):
        order, half = self.shared.shuffled(range(self.n)), self.n // 2
        for i in range(half):
            if self.f[order[i]] < self.f[order[half + i]]:
                order[i], order[half + i] = order[half + i], order[i]
        return order, half, lambda i: half + i


class SLPSO(Social):
    def __init__(self, alpha=0.5, beta=0.01, **shared):
        super().__init__(**shared)
        self.alpha, self.beta = alpha, beta

    def seat(self):
        self.phi = self.beta * self.dim / 100
        power = self.alpha * np.log(np.ceil(self.dim / 100))
        best_first = list(np.argsort(self.f, kind="stable"))
        worst_first = best_first[::-1]
        learners = [
            particle
            for i, particle in enumerate(worst_first[:-1], 1)
            if self.shared.uniform() < (1 - (i - 1) / self.n) ** power
        ]
        order = learners + [particle for particle in best_first if particle not in learners]

        def teacher(i):
            return order.index(self.streams[i].pick(best_first[: best_first.index(order[i])]))

        return order, len(learners), teacher


class ALC(Inertia):
    def __init__(self, w=0.4, lifespan=60, tests=2, **shared):
        super().__init__(w, **shared)
        self.first_lifespan, self.tests, self.tests_left = lifespan, tests, 0

    def guides(self):
        return self.followed[0]

    def absorb(self, x, f):
        super().absorb(x, f)
        if self.k == 0:
            self.followed, self.age, self.lifespan = (self.g, self.fg), 0, self.first_lifespan
            return
        leader_gains = f.min() < self.followed[1]
        if leader_gains:
            self.followed = x[f.argmin()].copy(), f.min()
        self.is_due = False
        if not self.tests_left:
            own_gains = self.success.any()
            self.lifespan += 2 if self.gained else 1 if own_gains else 0 if leader_gains else -1
            self.age += 1
            self.is_due = self.age >= self.lifespan
        elif self.success.any():
            self.age, self.lifespan, self.tests_left = 0, self.first_lifespan, 0
        else:
            self.tests_left -= 1
            if not self.tests_left:
                (self.x, self.v, self.followed), self.age = self.saved, self.lifespan - 1

    def trial(self):
        if not self.is_due:
            return None
        challenger = self.followed[0].copy()
        for j in range(self.dim):
            if self.shared.uniform() < 1 / self.dim:
                challenger[j] = self.low[j] + self.width[j] * self.shared.uniform()
        if (challenger == self.followed[0]).all():
            j = self.shared.pick(range(self.dim))
            challenger[j] = self.low[j] + self.width[j] * self.shared.uniform()
        return challenger

    def absorb_trial(self, x, f):
        super().absorb_trial(x, f)
        self.saved = self.x, self.v.copy(), self.followed
        self.followed, self.tests_left = (x, f), self.tests


class Chaotic(Inertia):
    def __init__(self, w=(0.4, 0.9), **shared):
        super().__init__(w, **shared)
        self.source = None

    def move(self):
        (least, most), f = self.w, self.f
        w = np.where(
            f <= f.mean(), least + (most - least) * (f - f.min()) / (f.mean() - f.min()), most
        )
        return self.fly(self.velocity(w[:, None], self.p, self.g))

    def trial(self):
        if self.source is not self.g:
            self.source, self.z = self.g, (self.g - self.low) / self.width
        self.z = 4 * self.z * (1 - self.z)
        return self.low + self.width * self.z


NEWER = {
    "alc-pso": ALC,
    "chaotic": Chaotic,
    "cso": CSO,
    "dms-pso": DMS,
    "fips": FIPS,
    "hclpso": HCLPSO,
    "hpso-tvac": HPSO,
    "sl-pso": SLPSO,
    "spso2011": SPSO2011,
}
