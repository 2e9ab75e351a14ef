"""The generators: known answers, distributions, tails and independence."""

from itertools import islice

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

from cyswarm._core import core

LANES = core.Streams((0, 0), 1).state.shape[1]
DISTRIBUTIONS = {
    "uniform": stats.uniform,
    "normal": stats.norm,
    "lattice": stats.norm,
    "laplace": stats.laplace,
    "cauchy": stats.cauchy,
}
# From Blackman and Vigna's xoshiro128plusplus.c, for the state (1, 2, 3, 4).
PUBLISHED = [641, 1573767, 3222811527, 3517856514, 836907274, 4247214768, 3867114732, 1355841295]


def rotate(word, bits):
    return (word << bits | word >> 32 - bits) % 2**32


def xoshiro(state, is_plus=False):
    s = [int(word) for word in state]
    while True:
        total = (s[0] + s[3]) % 2**32
        yield total if is_plus else (rotate(total, 7) + s[0]) % 2**32
        t = (s[1] << 9) % 2**32
        s[2] ^= s[0]
        s[3] ^= s[1]
        s[1] ^= s[2]
        s[0] ^= s[3]
        s[2] ^= t
        s[3] = rotate(s[3], 11)


def split_mix(z):
    while True:
        z = (z + 0x9E3779B97F4A7C15) % 2**64
        word = (z ^ z >> 30) * 0xBF58476D1CE4E5B9 % 2**64
        word = (word ^ word >> 27) * 0x94D049BB133111EB % 2**64
        yield word ^ word >> 31


def states(streams):
    """A row of four words per stream."""
    return np.concatenate(streams.state)


def words(streams, count):
    return np.array([list(islice(xoshiro(state), count)) for state in states(streams)])


def stream_at(state):
    streams = core.Streams((0, 0), 1)
    streams.state[0, 0] = state
    return streams


def test_published_words():
    assert list(islice(xoshiro([1, 2, 3, 4]), 8)) == PUBLISHED
    drawn = stream_at([1, 2, 3, 4]).draw("uniform", 8)[0]
    assert_array_equal(drawn * 2**31, [word >> 1 for word in PUBLISHED])


def test_seeding_is_split_mix():
    key = (0, 2**64 - 5)
    first, second = split_mix(key[0]), split_mix(key[1])
    for a, b, c, d in states(core.Streams(key, 2 * LANES)).tolist():
        assert (c << 32 | a, b << 32 | d) == (next(first), next(second))


def test_every_lane_is_xoshiro_across_calls():
    streams = core.Streams((1, 2), 3 * LANES)
    expected = (words(streams, 200) >> 1) / 2**31
    assert_array_equal(np.hstack([streams.draw("uniform", n) for n in (1, 199)]), expected)


def test_transforms_match_float64_formulas():
    def draw(kind):
        return core.Streams((3, 4), LANES).draw(kind, 2000)

    word = words(core.Streams((3, 4), LANES), 2000)
    u, sign = ((word >> 1) + 0.5) / 2**31, 1 - 2 * (word & 1)
    assert_allclose(draw("laplace"), -sign * np.log(u), rtol=1e-6, atol=1e-6)
    assert_allclose(draw("cauchy"), np.tan(np.pi * (u - 0.5)), rtol=1e-9)
    radius = (sign * np.sqrt(-2 * np.log(u)))[:, 0::2]
    angle = np.pi * word[:, 1::2].astype(np.uint32).view(np.int32) / 2**32
    assert_allclose(draw("normal")[:, 0::2], radius * np.cos(angle), atol=1e-5)
    assert_allclose(draw("normal")[:, 1::2], radius * np.sin(angle), atol=1e-5)


@pytest.mark.parametrize("word", [0, 1, 2**31, 2**32 - 1])
def test_extreme_words_give_finite_draws(word):
    state = [0, 1, 1, rotate(word, 25)]
    assert next(xoshiro(state)) == word
    assert 0 <= stream_at(state).draw("uniform", 1)[0, 0] < 1
    assert np.hypot(*stream_at(state).draw("normal", 2)[0]) < 6.67
    assert abs(stream_at(state).draw("laplace", 1)[0, 0]) < 22.2
    assert abs(stream_at(state).draw("cauchy", 1)[0, 0]) < 1.4e9


@pytest.mark.parametrize("kind", DISTRIBUTIONS)
def test_distribution_with_its_tails(kind):
    sample = core.Streams((5, 6), 40).draw(kind, 50_000).ravel()
    tail = np.array([1e-5, 1e-4, 1e-3])
    levels = np.r_[0, tail, np.linspace(0.01, 0.99, 99), 1 - tail[::-1], 1]
    counts = np.histogram(sample, DISTRIBUTIONS[kind].ppf(levels))[0]
    expected = sample.size * np.diff(levels)
    assert stats.chisquare(counts, expected).pvalue > 1e-3
    assert (abs(counts - expected) < 4 * np.sqrt(expected)).all()


@pytest.mark.parametrize("kind", ["uniform", "normal", "lattice"])
@pytest.mark.parametrize("power", [1, 2])
def test_lanes_neighbouring_keys_and_successive_draws_are_uncorrelated(kind, power):
    keys = [(0, 0), (1, 1), (2, 2)]
    sample = np.vstack([core.Streams(key, 2 * LANES).draw(kind, 20_001) for key in keys])
    series = np.vstack([sample[:, 1:], sample[:, :-1]]) ** power
    correlation = np.corrcoef(series) - np.eye(len(series))
    assert abs(correlation).max() < 5 / np.sqrt(20_000)


@pytest.mark.parametrize("kind", ["normal", "lattice"])
def test_the_two_normals_of_a_pair_are_independent(kind):
    sample = core.Streams((7, 8), LANES).draw(kind, 50_000)
    first, second = stats.norm.cdf(sample.reshape(-1, 2).T)
    counts = np.histogram2d(first, second, bins=16, range=[(0, 1), (0, 1)])[0]
    assert stats.chisquare(counts.ravel()).pvalue > 1e-3


def lattice_pairs(words):
    streams = core.Streams((0, 0), len(words))
    streams.state[..., 0], streams.state[..., 3] = np.reshape(words, (-1, LANES)), 0
    return streams.draw("lattice", 2)


def test_the_lattice_is_box_muller():
    word = np.random.default_rng(1).integers(2**32, size=80_000)
    radius = (1 - 2 * (word & 1)) * np.sqrt(-2 * np.log(((word >> 1) + 0.5) / 2**31))
    angle = np.pi * (word * 0x4F1BC5A1 % 2**32).astype(np.uint32).view(np.int32) / 2**32
    expected = np.transpose([radius * np.cos(angle), radius * np.sin(angle)])
    assert_allclose(lattice_pairs(word) ** 2, expected**2, atol=1e-4, rtol=1e-4)
    assert_allclose(lattice_pairs(word), expected, atol=5e-3)


def test_the_lattice_has_the_gaussian_tails_to_their_end():
    """These are all the words, of 2**32, whose radius is above 4.4. So the counts are exact."""
    pairs = lattice_pairs(np.arange(2**18))
    for reach in (4.5, 5.0, 5.5, 6.0):
        expected = 2**32 * stats.norm.sf(reach)
        counts = [*(pairs > reach).sum(axis=0), *(pairs < -reach).sum(axis=0)]
        assert_allclose(counts, expected, rtol=1e-3, atol=4)
    assert 6.6 < abs(pairs).max() < 6.67


def test_the_two_pulls_are_the_independent_halves_of_xoshiro_plus():
    streams = core.Streams((11, 12), LANES)
    expected = list(islice(xoshiro(states(streams)[3], is_plus=True), 50))
    sums = streams.draw("sum", 50_000)
    assert_array_equal(sums[3, :50], expected)
    first, second = np.divmod(sums, 2**16)
    for a, b in (first, second), (second[:, 1:], first[:, :-1]), (second[:, 1:], second[:, :-1]):
        counts = np.histogram2d(a.ravel(), b.ravel(), bins=32, range=[(0, 2**16)] * 2)[0]
        assert stats.chisquare(counts.ravel()).pvalue > 1e-3


def test_a_stream_does_not_depend_on_how_many_there_are():
    few, many = (core.Streams((9, 10), count).draw("normal", 7) for count in (3, 50))
    assert_array_equal(few, many[:3])
