"""The update rules in plain NumPy, with the papers' settings as defaults.

Only the order of the draws is taken from the core. Each particle has its own stream.
"""

import numpy as np

from cyswarm._core import core


class Stream:
    """A private copy of one particle's stream."""

    def __init__(self, state, particle):
        self.source = core.Streams((0, 0), 1)
        self.source.state[0, 0] = np.concatenate(state)[particle]

    def draw(self, kind, count):
        return self.source.draw(kind, count)[0]

    def uniform(self):
        return self.draw("uniform", 1)[0]

    def normal(self):
        return self.draw("normal", 1)[0]

    def pick(self, options):
        return options[int(self.uniform() * len(options))]

    def shuffled(self, items):
        items = list(items)
        for i in range(len(items) - 1, 0, -1):
            other = self.pick(range(i + 1))
            items[i], items[other] = items[other], items[i]
        return items


class Rule:
    """x, v: positions and velocities. p, g: the own bests and the swarm's. f, fp, fg: values."""

    v = None

    def begin(self, bounds, x, f, state):
        self.low, self.high = bounds.T
        self.width = self.high - self.low
        self.n, self.dim = x.shape
        self.streams = [Stream(state["streams"], i) for i in range(self.n)]
        self.shared = Stream(state["shared_stream"], 0)
        self.p, self.fp, self.fg = x.copy(), np.full(self.n, np.inf), np.inf
        self.failures = np.zeros(self.n, int)
        self.k = 0
        self.absorb(x, f)

    def step(self, iterations):
        """The next positions."""
        self.k += 1
        self.t = self.k / iterations
        return np.clip(self.move(), self.low, self.high)

    def absorb(self, x, f):
        self.x, self.f, self.success = x, f, f < self.fp
        self.p[self.success], self.fp[self.success] = x[self.success], f[self.success]
        self.failures = np.where(self.success, 0, self.failures + 1)
        self.gained = self.fp.min() < self.fg
        if self.gained:
            self.leader = self.fp.argmin()
            self.g, self.fg = self.p[self.leader].copy(), self.fp.min()

    def absorb_trial(self, x, f):
        if f < self.fg:
            self.g, self.fg, self.gained = x, f, True

    def trial(self):
        """An extra point to evaluate, or None."""

    def draw(self, kind, count=None):
        return np.array([stream.draw(kind, count or self.dim) for stream in self.streams])

    def pulls(self, count=None):
        """Two uniform numbers per coordinate: the halves of one 32-bit word."""
        return np.array(np.divmod(self.draw("sum", count), 2**16)) / (2**16 - 1)

    def now(self, setting):
        start, end = setting if isinstance(setting, tuple) else (setting, setting)
        return start + (end - start) * self.t


class Inertia(Rule):
    def __init__(
        self,
        w=(0.9, 0.4),
        c1=2,
        c2=2,
        velocity_limit=0.5,
        boundary="clip",
        topology="global",
        draws="coordinate",
    ):
        self.w, self.c1, self.c2, self.draws = w, c1, c2, draws
        self.limit, self.boundary, self.topology = velocity_limit, boundary, topology
        self.v = 0.0

    def move(self):
        return self.fly(self.velocity(self.now(self.w), self.p, self.guides()))

    def velocity(self, w, p, g):
        r1, r2 = self.pulls(1 if self.draws == "particle" else None)
        c1, c2 = self.now(self.c1), self.now(self.c2)
        return w * self.v + c1 * r1 * (p - self.x) + c2 * r2 * (g - self.x)

    def guides(self):
        if self.topology == "global":
            return self.g
        return self.p[[min(group, key=self.fp.__getitem__) for group in self.informers()]]

    def informers(self):
        n = self.n
        if self.topology == "random":
            if self.k == 1 or not self.gained:
                self.links = [[self.shared.pick(range(n)) for _ in range(3)] for _ in range(n)]
            return [[i, *(j for j in range(n) if i in self.links[j])] for i in range(n)]
        row = round(n**0.5)
        offsets = {"ring": [0, -1, 1], "von-neumann": [0, -1, 1, -row, row]}[self.topology]
        return [[(i + offset) % n for offset in offsets] for i in range(n)]

    def fly(self, v):
        if self.limit is not None:
            v = np.clip(v, -self.limit * self.width, self.limit * self.width)
        x = self.x + v
        for i, j in np.argwhere((x < self.low) | (x > self.high)):
            x[i, j], v[i, j] = self.bring_back(x[i, j], v[i, j], j, self.streams[i])
        self.v = v
        return x

    def bring_back(self, x, v, j, stream):
        low, high = self.low[j], self.high[j]
        if self.boundary == "reflect":
            while not low <= x <= high:
                x, v = 2 * np.clip(x, low, high) - x, -v
            return x, v
        if self.boundary == "wrap":
            return low + (x - low) % (high - low), v
        if self.boundary == "resample":
            return low + (high - low) * stream.uniform(), v
        return np.clip(x, low, high), {"clip": v, "absorb": 0}[self.boundary]


class Constriction(Inertia):
    def __init__(self, chi=0.729, c1=2.05, c2=2.05, **shared):
        super().__init__(1, c1, c2, **shared)
        self.chi = chi

    def velocity(self, w, p, g):
        return self.chi * super().velocity(w, p, g)


class SGPSO(Inertia):
    def __init__(self, w=0.5, w_std=0.01, gamma=0.1, disturbance=(1e-3, 1e-6), **shared):
        super().__init__(w, **shared)
        self.w_std, self.gamma, self.disturbance = w_std, gamma, disturbance
        self.inertia = self.w_mean = w

    def move(self):
        if self.success.any():
            self.w_mean = np.broadcast_to(self.inertia, self.n)[self.success].mean()  # (7)
        noise = self.draw("lattice", self.dim + 1)
        mean = np.where(self.draw("uniform", 1) < self.gamma, self.w, self.w_mean)
        w = mean + self.w_std * noise[:, -1:]  # (6)
        upper, lower = np.outer(self.disturbance, self.width)
        factor = upper - (upper - lower) * 2 * self.t if self.t < 0.5 else lower  # (10)
        g = self.guides() * (1 + factor * noise[:, :-1])  # (9)
        before = np.broadcast_to(self.v, self.x.shape)
        x = self.fly(self.velocity(w, self.p, np.clip(g, self.low, self.high)))
        worst = self.f.argmax()
        x[worst] = np.delete(self.x, worst, axis=0).mean(axis=0)  # (8)
        self.v[worst], w[worst] = before[worst], self.w
        self.inertia = w[:, 0]
        return x


class CPSO(Inertia):
    def move(self):
        x = super().move()
        x[-1] = x[:-1].mean(axis=0)
        return x


class IPSO(Constriction):
    def move(self):
        f = self.f if self.f.min() > 0 else self.f - self.f.min() + np.ptp(self.f)
        p = np.average(self.p, axis=0, weights=1 / f)
        return self.fly(self.velocity(1, p, self.guides()))


class TVAC(Inertia):
    def __init__(self, c1=(2.5, 0.5), c2=(0.5, 2.5), **shared):
        super().__init__(c1=c1, c2=c2, **shared)


class APSO(TVAC):
    def __init__(self, w=(0.9, 0.2), threshold=1.2, mutation_rate=0.3, **shared):
        super().__init__(w=w, **shared)
        self.threshold, self.rate = threshold, mutation_rate

    def move(self):
        w = (self.w[0] - self.w[1]) * (self.t - 1) ** 2 + self.w[1]  # (6)
        return self.fly(self.velocity(w, self.p, self.guides()))

    def guides(self):
        """Whoever follows the particle that gave the best follows its mutant."""
        g = super().guides()
        return np.where((g == self.p[self.leader]).all(axis=-1, keepdims=True), self.g, g)

    def trial(self):
        spread = self.f - self.f.mean()
        degree = np.linalg.norm(spread / max(1, spread.max()))  # (3)
        if degree < self.threshold and self.shared.uniform() < self.rate:  # (4)
            return np.clip((1 + 0.5 * self.shared.normal()) * self.g, self.low, self.high)  # (5)
        return None


class GDPSO(Inertia):
    def __init__(self, mean=0, std=1, **shared):
        super().__init__(**shared)
        self.mean, self.std = mean, std

    def gauss(self):
        return (self.mean + self.std * self.draw("normal")) * self.draw("uniform")  # (4), (5)

    def move(self):
        p, g = self.p + self.gauss(), self.guides() + self.gauss()
        return self.fly(self.velocity(self.now(self.w), p, g))  # (3)


class Migration(TVAC):
    def __init__(self, groups=4, period=20, migrants=0.2, **shared):
        super().__init__(topology="sub-swarms", **shared)
        self.groups, self.period, self.migrants = groups, period, migrants

    def informers(self):
        if self.k == 1:
            self.seats = np.arange(self.n)
        if self.k % self.period == 0:
            for _ in range(round(self.migrants * self.n / 2)):
                pair = [self.shared.pick(range(self.n)) for _ in range(2)]
                self.seats[pair] = self.seats[pair[::-1]]
        group = np.argsort(self.seats) % self.groups
        return [np.flatnonzero(group == own) for own in group]


class CLPSO(Inertia):
    def __init__(self, c=1.49445, learning=(0.05, 0.5), gap=7, velocity_limit=0.2, **shared):
        super().__init__(c1=c, c2=0, velocity_limit=velocity_limit, **shared)
        self.learning, self.gap = learning, gap

    def tournament(self, i):
        others = [j for j in range(self.n) if j != i]
        a = self.streams[i].pick(others)
        b = self.streams[i].pick([j for j in others if j != a])
        return b if self.fp[b] < self.fp[a] else a

    def exemplars(self, i):
        first, last = self.learning
        chance = first + (last - first) * np.expm1(10 * i / (self.n - 1)) / np.expm1(10)
        stream = self.streams[i]
        chosen = [self.tournament(i) if stream.uniform() < chance else i for _ in range(self.dim)]
        if set(chosen) == {i}:
            j = stream.pick(range(self.dim))
            chosen[j] = self.tournament(i)
        return chosen

    def move(self):
        if self.k == 1:
            self.exemplar, self.age = np.zeros(self.x.shape, int), np.full(self.n, self.gap)
        self.age += ~self.success
        for i in np.flatnonzero(self.age >= self.gap):
            self.exemplar[i], self.age[i] = self.exemplars(i), 0
        p = np.take_along_axis(self.p, self.exemplar, axis=0)
        return self.fly(self.velocity(self.now(self.w), p, self.g))


class GaussianJump(Inertia):
    def __init__(self, eta=0.01, failures=5, **shared):
        super().__init__(**shared)
        self.eta, self.allowed = eta, failures

    def move(self):
        first, second = np.hsplit(self.draw("normal", 2 * self.dim), 2)
        v = abs(first) * (self.p - self.x) + abs(second) * (self.guides() - self.x)
        stuck = self.failures >= self.allowed
        v[stuck], self.failures[stuck] = self.eta * self.width * first[stuck], 0
        return self.fly(v)


class BBPSO(Rule):
    def move(self):
        self.noise = self.draw("lattice")
        return (self.p + self.g) / 2 + abs(self.p - self.g) * self.noise


class BBPSOJump(BBPSO):
    def __init__(self, jump="gaussian", eta=1.1, failures=5, restart="jump"):
        self.jump, self.eta, self.allowed, self.restart = jump, eta, failures, restart

    def move(self):
        x = super().move()
        noise = self.draw("cauchy") if self.jump == "cauchy" else self.noise
        stuck = self.failures > self.allowed
        x[stuck] = (self.p * (1 + self.eta * noise))[stuck]
        if self.restart == "jump":
            self.failures[stuck] = 0
        return x


class GPSO(Rule):
    def __init__(self, c1=0.5, c2=0.7):
        self.c1, self.c2 = c1, c2

    def move(self):
        u = self.draw("normal")
        u /= np.linalg.norm(u, axis=1, keepdims=True)
        d = np.linalg.norm(self.p - self.g, axis=1, keepdims=True)
        near_g = self.draw("uniform", 1) < self.c1
        step = np.where(d > 0, d, 1) * self.draw("normal", 1) * u
        return np.where(near_g, self.g + self.c2 * step, self.p + (1 - self.c2) * step)


class QPSO(Rule):
    def __init__(self, beta=(1, 0.5)):
        self.beta = beta

    def move(self):
        draws = [(self.draw("uniform", 1), self.draw("laplace", 1)) for _ in range(self.dim)]
        phi, signed_log = np.concatenate(draws, axis=2)
        spread = self.now(self.beta) * abs(self.p.mean(axis=0) - self.x)
        return phi * self.p + (1 - phi) * self.g + spread * signed_log


class IPPSO(Rule):
    def __init__(self, c1=0.8, restart=0.01, eta=None, evaporation=None):
        self.c1, self.restart, self.given = c1, restart, (eta, evaporation)
        self.u1 = self.u2 = np.zeros(1)

    def sample(self, best, u, eta):
        first, second = np.hsplit(self.draw("normal", 2 * self.dim), 2)
        return first / np.where(u > 0, u, np.inf)[:, None] + (second * eta + 1) * best  # (1), (2)

    def move(self):
        table = (0, 0.01) if self.dim < 10 else (0.5, 0.9)
        eta, evp = table if self.given == (None, None) else self.given
        self.u1 = evp * self.u1[-1] + np.cumsum(self.f - self.fg)  # (5), (3)
        self.u2 = evp * self.u2[-1] + np.cumsum(self.f - self.fp)  # (6), (4)
        near_g, near_p = self.sample(self.g, self.u1, eta), self.sample(self.p, self.u2, eta)
        x = self.c1 * near_g + (1 - self.c1) * near_p  # (7)
        r = self.draw("uniform")
        return np.where(r < self.restart, self.low + self.width * r / self.restart, x)  # (8)


RULES = {
    "apso": APSO,
    "bbpso": BBPSO,
    "bbpso-jump": BBPSOJump,
    "clpso": CLPSO,
    "constriction": lambda **settings: Constriction(**{"boundary": "absorb"} | settings),
    "cpso": CPSO,
    "gaussian-jump": GaussianJump,
    "gdpso": GDPSO,
    "gpso": GPSO,
    "ippso": IPPSO,
    "ipso": IPSO,
    "ldiw": Inertia,
    "migration": Migration,
    "original": lambda **settings: Inertia(**{"w": 1} | settings),
    "pso": lambda **settings: Inertia(
        **{"w": 0.729, "c1": 1.49, "c2": 1.49, "boundary": "absorb"} | settings
    ),
    "qpso": QPSO,
    "sgpso": SGPSO,
    "tvac": TVAC,
}
