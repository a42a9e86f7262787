"""Seeded small trees that use every way of sharing, nesting and switching off."""

import random

from tests.builders import FAULT, POINT, branches, study


def random_run(seed, by_period=False):
    rng = random.Random(seed)

    def weights(count, gmc=False):
        def draw():
            parts = [rng.choice([0, 1, 2, 3, 5]) for _ in range(count - 1)] + [rng.randint(1, 4)]
            rng.shuffle(parts)
            return parts, sum(parts)

        if gmc and by_period:
            (first, a), (second, b) = draw(), draw()
            return [{"by_period": {0.0: p / a, 1.0: q / b}} for p, q in zip(first, second, strict=True)]
        parts, total = draw()
        return [f"{part}/{total}" for part in parts]

    def number():
        return round(rng.uniform(0.6, 1.9), 3)

    def listed(gmc=False):
        values = sorted({number() for _ in range(rng.randint(2, 3))})
        return {"values": values, "weights": weights(len(values), gmc)}

    def choice(make, gmc=False):
        first, second = weights(2, gmc)
        return branches(a=(first, make()), b=(second, make()))

    def value(names, depth=0, gmc=False):
        """A positive number, by any means."""
        kinds = ["plain", "plain", "node", "named", "field", "cases", "nested", "formula", "distribution"]
        kind = rng.choice(kinds[: 4 if depth > 1 else None])
        if kind == "formula":
            return {"formula": "(x + 2 * y) / 3", "with": {key: value(names, depth + 1, gmc) for key in "xy"}}
        if kind == "distribution":
            return rng.choice(
                [
                    {"distribution": "normal", "mean": number(), "sigma": 0.1},
                    {"distribution": "lognormal", "median": value(names, 2, gmc), "sigma": 0.2},
                    {"distribution": "uniform", "low": 0.5, "high": value(names, 2, gmc)},
                ]
            )
        if kind == "node":
            return listed(gmc)
        if kind == "named":
            return f"${rng.choice(names)}"
        if kind == "field":
            return f"$pair.{rng.choice('xy')}"
        if kind == "cases":
            other = {"default": value(names, depth + 1, gmc)}
            return {
                "depends_on": rng.choice(["pair", "switch"]),
                "cases": {"a": value(names, depth + 1, gmc)},
                **other,
            }
        return choice(lambda: value(names, depth + 1, gmc), gmc) if kind == "nested" else number()

    def fault(mfd, north):
        trace = [[10.0, 45.02], [10.0, north]]
        kept = {key: item for key, item in FAULT.items() if key not in ("rate", "region")}
        # Every magnitude fills it, and the site is abreast of it, so the plain sum is exact.
        return kept | {"trace": trace, "dip": 90, "lower_depth": 1, "mfd": mfd}

    def renewal(names):
        model = {"model": rng.choice(["bpt", "lognormal"]), "window": 0.3, "aperiodicity": 0.5}
        return model | {"elapsed": value(names, 2)}

    def cluster(plain, names):
        magnitude = {"formula": "5.5 + x / 2", "with": {"x": value(names, 2)}}
        members = {
            "a": fault(plain["mfd"], 45.07),
            "b": fault({"kind": "delta", "magnitude": magnitude}, 45.08),
        }
        own = {key: plain[key] for key in ("nodes", "region", "rate")}
        return own | {"kind": "cluster", "members": members, "renewal": rng.choice([None, renewal(names)])}

    def renewing(plain, names):
        own = {key: plain[key] for key in ("nodes", "region", "rate")}
        return own | fault(plain["mfd"], 45.07) | {"renewal": renewal(names) | {"above": 5.5}}

    def source(index):
        names = ["first", "second", "own"]
        found = POINT | {
            "nodes": {"own": listed()},
            "region": rng.choice(
                ["crustal", "crustal", "other", {"values": ["crustal", "other"], "weights": [0.5, 0.5]}]
            ),
            "points": [[10.0 + 0.05 * index, 45.0, 1]],
            "rate": {"activity": value(names)},
            "mfd": {"kind": "truncated_exponential", "b": value(names, 1), "mmin": 5.0, "mmax": 6.0},
        }
        occurrence = rng.choice([None, None, None, "cluster", "renewal"])
        if occurrence:
            found = cluster(found, names) if occurrence == "cluster" else renewing(found, names)
        active = rng.choice([None, None, "own", "shared"])
        if active == "own":
            found["active"] = {"values": [True, False], "weights": [0.7, 0.3]}
        elif active:
            found["active"] = {"depends_on": "switch", "cases": {"a": True, "b": False}}
        return found

    def region():
        factor = value(["first", "second"], gmc=True)
        return {"model": "sadigh97", "adjustments": {"median": {"factor": factor}}}

    sources = {f"s{index}": source(index) for index in range(rng.randint(1, 2))}
    if rng.random() < 0.3:
        sources = branches(a=(0.4, sources), b=(0.6, {"z": source(3)}))
    run = study(sources, region(), levels=[0.02, 0.2, 0.9], imts=["PGA", 1.0] if by_period else ["PGA"])
    run["gmc"]["regions"]["other"] = region()
    run["integration"] = {"magnitude_step": 0.5, "exact": True}
    run["nodes"] = {
        "first": listed(),
        "second": choice(lambda: rng.choice([number(), listed(), "$first"])),
        "pair": choice(lambda: {"x": number(), "y": rng.choice([number(), listed()])}),
        "switch": branches(a=(0.6, 1), b=(0.4, 2)),
    }
    return run
