"""MFDs against their densities, written out again here and integrated by scipy."""

import math
import pickle
from itertools import pairwise
from typing import ClassVar

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import ValidationError
from scipy.integrate import quad

from logictree_models.errors import ModelError
from logictree_models.mfd import MFD, MFDS, Magnitude, nearest_group, seismic_moment

PLAIN = {
    "truncated_exponential": {"b": 0.9, "mmin": 5.0, "mmax": 7.0},
    "truncated_normal": {"mchar": 6.2, "sigma": 0.25, "mmin": 5.0, "mmax": 7.0},
    "characteristic": {"b": 0.9, "mmin": 5.0, "mmax": 7.0},
    "waacy": {"mchar": 6.4, "btail": 2, "f1": 0.06, "b": 1.0, "mmin": 5.0, "mmax": 7.0},
    "delta": {"magnitude": 6.5},
    "incremental": {"magnitudes": [5.0, 6.0, 7.0], "rates": [0.1, 0.02, 0.005]},
}
CONTINUOUS = ["truncated_exponential", "truncated_normal", "characteristic", "waacy"]


def build(kind, **fields):
    return MFDS[kind](**PLAIN[kind] | fields)


def integral(function, low, high, kinks):
    edges = [low, *sorted(kink for kink in kinks if low + 1e-9 < kink < high - 1e-9), high]
    return sum(quad(function, a, b, epsabs=0, epsrel=1e-10)[0] for a, b in pairwise(edges))


def moment(m):
    return 10 ** (16.05 + 1.5 * m)


def reference(mfd):
    """The density from the papers, where it has kinks, and where the moment balance starts."""
    start = mfd.mmin if mfd.balance_from == "mmin" else 0
    if mfd.name == "truncated_exponential":
        return lambda m: 10 ** (-mfd.b * m), [], start
    if mfd.name == "characteristic":
        corner = mfd.mmax - 0.5
        return lambda m: 10 ** (-mfd.b * (m if m < corner else corner - 1)), [corner], start

    def bell(m):
        return math.exp(-((m - mfd.mchar) ** 2) / (2 * mfd.sigma**2))

    if mfd.name == "truncated_normal":
        return bell, [mfd.mchar], start
    m1, m2 = mfd.mchar - mfd.delta_m, mfd.mchar + mfd.nsig * mfd.sigma

    def upper(m):
        return bell(m) if m <= m2 else bell(m2) * 10 ** (-mfd.btail * (m - m2))

    total = integral(lambda m: upper(m) * moment(m), m1, mfd.mmax, [m2]) / (1 - mfd.f1)
    height = mfd.f1 * total / integral(lambda m: 10 ** (-mfd.b * m) * moment(m), start, m1, [])
    return lambda m: height * 10 ** (-mfd.b * m) if m < m1 else upper(m), [m1, m2], start


def assert_matches_quadrature(mfd, step):
    density, kinks, start = reference(mfd)
    events = integral(density, mfd.mmin, mfd.mmax, kinks)
    released = integral(lambda m: density(m) * moment(m), start, mfd.mmax, kinks)
    assert mfd.moment_per_event == pytest.approx(released / events, rel=1e-8)
    assert mfd.share_above(6.33) == pytest.approx(integral(density, 6.33, mfd.mmax, kinks) / events, rel=1e-8)

    edges = [*np.arange(mfd.mmin, mfd.mmax - 1e-6, step), mfd.mmax]
    magnitudes, shares = mfd.bins(step)
    assert magnitudes == pytest.approx([(a + b) / 2 for a, b in pairwise(edges)], abs=1e-9)
    expected = [integral(density, a, b, kinks) / events for a, b in pairwise(edges)]
    assert shares == pytest.approx(expected, rel=1e-7, abs=1e-14)
    assert shares.sum() == pytest.approx(1, abs=1e-14)


@pytest.mark.parametrize("kind", CONTINUOUS)
@pytest.mark.parametrize("balance_from", [0, "mmin"])
@pytest.mark.parametrize("mmax", [6.51, 6.96, 7.0, 7.04])
def test_moment_and_bins_match_quadrature(kind, balance_from, mmax):
    assert_matches_quadrature(build(kind, mmax=mmax, balance_from=balance_from), 0.1)


@pytest.mark.parametrize("b", [0, 1e-12, 1.5 - 1e-12, 1.5, 1.5 + 1e-12])
def test_removable_singularities(b):
    for mfd in (
        build("truncated_exponential", b=b),
        build("characteristic", b=b),
        build("waacy", b=b, btail=b),
    ):
        assert_matches_quadrature(mfd, 0.25)


def hundredths(low, high):
    return st.integers(round(low * 100), round(high * 100)).map(lambda n: n / 100)


@given(
    mchar=hundredths(6.35, 7.6),
    reach=hundredths(0, 1.5),
    fields=st.fixed_dictionaries(
        {
            "b": hundredths(0.5, 1.6),
            "btail": hundredths(0, 3),
            "f1": hundredths(0.01, 0.5),
            "sigma": hundredths(0.1, 0.3),
            "nsig": hundredths(0, 3),
            "delta_m": hundredths(0.1, 0.6),
            "mmin": hundredths(4, 5.5),
            "balance_from": st.sampled_from([0, "mmin"]),
        }
    ),
)
def test_random_waacy_matches_quadrature(mchar, reach, fields):
    assert_matches_quadrature(build("waacy", mchar=mchar, mmax=mchar + reach, **fields), 0.15)


@pytest.mark.parametrize("kind", CONTINUOUS)
def test_fine_bins_release_the_moment_that_is_balanced(kind):
    mfd = build(kind, mmax=6.96, balance_from="mmin")
    magnitudes, shares = mfd.bins(0.001)
    assert (shares * moment(magnitudes)).sum() == pytest.approx(mfd.moment_per_event, rel=1e-5)


@pytest.mark.parametrize("kind", CONTINUOUS)
def test_mmax_is_never_rounded(kind):
    mfds = [build(kind, mmax=mmax) for mmax in (6.51, 6.96, 7.0, 7.04)]
    assert [mfd.bins(0.1)[0][-1] for mfd in mfds] == [6.505, 6.93, 6.95, 7.02]
    assert all(a.moment_per_event < b.moment_per_event for a, b in pairwise(mfds))


@pytest.mark.parametrize("step", [0.01, 0.05, 0.1])
def test_float_error_leaves_no_sliver_and_equal_bins_are_equal(step):
    longest = build("waacy", mmax=9).bins(step)[0].tolist()
    for tenths in range(1, 40):
        magnitudes, _ = build("truncated_exponential", mmax=5 + tenths * 0.1).bins(step)
        assert magnitudes.tolist() == longest[: round(tenths * 0.1 / step)]


@pytest.mark.parametrize("f1", [0.03, 0.06, 0.12])
@pytest.mark.parametrize(("balance_from", "start"), [(0, 0), ("mmin", 5)])
@pytest.mark.parametrize("mmax", [7.1, 8.5])
def test_waacy_low_part_carries_f1(f1, balance_from, start, mmax):
    mfd = build("waacy", mchar=7, mmax=mmax, f1=f1, balance_from=balance_from)
    low = integral(lambda m: mfd.density(np.array([m]))[0] * moment(m), start, 6.75, [])
    rest = integral(lambda m: mfd.density(np.array([m]))[0] * moment(m), 6.75, mmax, [7.3])
    assert low / (low + rest) == pytest.approx(f1, rel=1e-8)


def test_characteristic_has_six_percent_of_its_moment_in_the_exponential_part():
    mfd = MFDS["characteristic"](b=0.9, mmin=5, mchar=7)
    box = mfd.share_above(6.75) * integral(moment, 6.75, 7.25, []) / 0.5
    assert 1 - box / mfd.moment_per_event == pytest.approx(0.064, abs=0.0005)
    assert mfd.moment_per_event == build("characteristic", mmax=7.25).moment_per_event


def test_a_value_and_shares_follow_gutenberg_richter():
    mfd = build("truncated_exponential", b=1)
    assert mfd.activity_from_a_value(4) == pytest.approx(0.1 - 0.001)
    shares = [mfd.share_above(m) for m in (4, 5, 6, 7, 8)]
    assert shares == pytest.approx([0.999 / 0.099, 1, 0.009 / 0.099, 0, 0])
    with pytest.raises(ModelError, match="truncated_exponential"):
        build("characteristic").activity_from_a_value(4)


def test_listed_magnitudes():
    delta, table = build("delta"), build("incremental")
    assert [part.tolist() for part in delta.bins(0.1)] == [[6.5], [1]]
    assert delta.moment_per_event == seismic_moment(6.5) == pytest.approx(10**25.8)
    assert (delta.share_above(6.5), delta.share_above(6.51), delta.magnitude_range) == (1, 0, (6.5, 6.5))
    assert [part.tolist() for part in table.bins(0.1)] == [[5, 6, 7], [0.1, 0.02, 0.005]]
    assert table.share_above(6) == pytest.approx(0.2)
    assert table.moment_per_event == pytest.approx(0.8 * moment(5) + 0.16 * moment(6) + 0.04 * moment(7))
    assert [kind for kind in PLAIN if MFDS[kind].has_rates] == ["incremental"]


class Tapered(MFD):
    """A team's own kind, with a step in its density."""

    name: ClassVar[str] = "tapered"
    corner: Magnitude

    @property
    def magnitude_range(self):
        return 5.0, 7.04

    def density(self, magnitudes):
        return 10 ** (-0.9 * np.where(magnitudes < self.corner, magnitudes, self.corner - 1))


def test_a_plug_in_needs_only_its_range_and_density():
    own, built_in = Tapered(corner=6.54), build("characteristic", mmax=7.04)
    assert own.magnitude_fields() == ("corner",)
    assert own.moment_per_event == pytest.approx(built_in.moment_per_event, rel=1e-3)
    assert own.share_above(6.2) == pytest.approx(built_in.share_above(6.2), rel=1e-3)
    assert own.bins(0.1)[1] == pytest.approx(built_in.bins(0.1)[1], rel=1e-3)


@pytest.mark.parametrize("kind", PLAIN)
def test_mfds_are_values(kind):
    mfd = build(kind)
    assert len({mfd, build(kind), pickle.loads(pickle.dumps(mfd))}) == 1
    assert all(field.description for field in MFDS[kind].model_fields.values())
    assert set(mfd.magnitude_fields()) == {"magnitude", "mmin", "mchar", "mmax"} & set(type(mfd).model_fields)


@pytest.mark.parametrize(
    ("kind", "fields", "field", "words"),
    [
        *[(kind, {"mmax": 4.9}, ("mmax",), "not above mmin 5") for kind in CONTINUOUS],
        ("waacy", {"f1": 6}, ("f1",), "write 0.06"),
        ("waacy", {"mchar": 7.5}, ("mmax",), "below mchar"),
        ("waacy", {"mchar": 5.2, "balance_from": "mmin"}, ("mchar",), "cannot carry f1"),
        ("waacy", {"balance_from": 5.0}, (), "0 or the word mmin"),
        ("waacy", {"balance_from": False}, (), "0 or the word mmin"),
        ("truncated_normal", {"mchar": 7.5}, ("mmax",), "below mchar"),
        ("truncated_normal", {"mchar": 2}, ("mchar",), "no events"),
        ("characteristic", {"mchar": 6.75}, ("mmax",), "both"),
        ("characteristic", {"mmax": None}, (), "neither"),
        ("characteristic", {"mmax": None, "mchar": 4.7}, ("mchar",), "not above mmin"),
        ("incremental", {"rates": [1]}, ("rates",), "one rate for each"),
        ("incremental", {"rates": [0, 0, 0]}, ("rates",), "every rate is 0"),
        ("incremental", {"magnitudes": [5, 6, 6]}, ("magnitudes", 2), "rising order"),
    ],
)
def test_bad_combinations_name_the_field_and_the_fix(kind, fields, field, words):
    with pytest.raises(ValidationError) as caught:
        build(kind, **fields)
    error = caught.value.errors()[0]["ctx"]["error"]
    assert isinstance(error, ModelError)
    assert error.field == field
    assert words in str(error)


@pytest.mark.parametrize(
    "fields",
    [{"b": True}, {"b": "1"}, {"b": -1}, {"mmax": math.nan}, {"f1": math.inf}, {"mmax": 75}, {"c": 1}],
)
def test_bad_values_are_refused(fields):
    with pytest.raises(ValidationError):
        build("waacy", **fields)


GROUPS = {
    "A": [(6.5, 7.5), (7.0, 7.5), (7.5, 8.0)],
    "B": [(7.0, 8.0), (7.5, 8.5)],
    "C": [(6.5, 8.0), (6.5, 8.5), (7.0, 8.5)],
}


@pytest.mark.parametrize(
    ("group", "mchars", "mmaxes"),
    [  # PG&E (2015), figure G-5
        ("A", (6.3, 6.7), (7.3, 7.7)),
        ("A", (6.8, 7.2), (7.3, 7.7)),
        ("A", (7.3, 7.3), (7.8, 8.2)),
        ("B", (6.8, 7.2), (7.8, 8.2)),
        ("B", (7.3, 7.3), (8.3, 8.5)),
        ("C", (6.3, 6.7), (7.8, 8.2)),
        ("C", (6.3, 6.7), (8.3, 8.5)),
        ("C", (6.8, 7.2), (8.3, 8.5)),
    ],
)
def test_every_range_of_figure_g5_gets_its_group_in_any_order(group, mchars, mmaxes):
    for groups in GROUPS, dict(reversed(GROUPS.items())):
        found = {
            nearest_group(groups, a, b) for a in np.linspace(*mchars, 9) for b in np.linspace(*mmaxes, 9)
        }
        assert found == {group}


@pytest.mark.parametrize("noise", [-1e-12, 0, 1e-12])
def test_the_group_written_first_wins_a_tie(noise):
    assert nearest_group(GROUPS, 7.0, 7.75 + noise) == "A"
    assert nearest_group(dict(reversed(GROUPS.items())), 7.0, 7.75 + noise) == "B"
