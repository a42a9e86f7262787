"""Spoils a study in one place at a time."""

import copy

ODD = [
    *(None, True, False, "", "x", "$x", "10%", "1/0", "a.yaml", "PGA"),
    *(0, -1, 0.5, 95, 1e-320, 1e300, -1e300),
    *([], [[]], [None], [1, 2], [[1, 2]], ["x"], [{}], {}, {"x": 1}),
    {"values": [1, 2], "weights": [0.5, 0.5]},
    {"branches": [{"id": "a", "weight": 1, "value": None}]},
    {"depends_on": "x", "cases": {}},
    {"include": "lost.yaml"},
    {"table": 1},
    {"formula": "1/0"},
    {"by_period": {"x": 1}},
    {"scaling": "peer"},
    {"geojson": "lost.json"},
]
CHANGES = ["drop", "misspell", "repeat", "wrap", *range(len(ODD))]


def places(value, keys=()):
    """The keys that lead to each value inside. Of a long list, its first two entries stand for all."""
    inside = value if isinstance(value, dict) else range(len(value))[:2] if isinstance(value, list) else ()
    for key in inside:
        yield (*keys, key)
        yield from places(value[key], (*keys, key))


def mutated(study, keys, change):
    holder = study = copy.deepcopy(study)
    *above, key = keys
    for step in above:
        holder = holder[step]
    if change == "drop":
        del holder[key]
    elif change == "wrap":
        holder[key] = [holder[key]]
    elif change == "misspell" and isinstance(holder, dict):
        holder[f"{key}x"] = holder.pop(key)
    elif change == "repeat" and isinstance(holder, list):
        holder.append(holder[key])
    else:
        holder[key] = ODD[change] if isinstance(change, int) else f"{holder[key]}x"
    return study
