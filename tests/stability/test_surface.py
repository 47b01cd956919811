"""No release may break a call or a command line that an earlier one took. Additions pass."""

import json

import pytest

from promised import SURFACE, breaks, surface


def test_nothing_promised_is_broken():
    recorded, current = json.loads(SURFACE.read_text()), surface()
    found = [
        f"{name}: {fault}"
        for name, before in recorded.items()
        for fault in (breaks(before, current[name]) if name in current else ["it is gone"])
    ]
    assert not found, "\n".join([*found, "If this is meant, run `python tests/promised.py --replace`."])


@pytest.mark.parametrize(
    ("after", "broken"),
    [
        ("a b=1 * c d=2", False),
        ("a b=1 e=0 * f=0 d=2 c=5", False),
        ("a b=1 d=2 * c=0", False),
        ("b=1 a=0 * c d=2", True),
        ("a * b=1 c d=2", True),
        ("a b * c d=2", True),
        ("a b=1 * c d=3", True),
        ("a b=1 * c", True),
        ("a b=1 * c d=2 e", True),
    ],
)
def test_breaks_are_told_from_additions(after, broken):
    assert bool(breaks(["a", "b=1", "*", "c", "d=2"], after.split())) == broken
