"""A study in block style, and every slip of layout that one of its lines can suffer."""

STUDY = """\
sites:
  - id: plant
    lon: 10.1
    lat: 45.05
    vs30: 760
imts: [PGA]
levels: [0.1]
integration:
  magnitude_step: 0.1
  rupture_step: 2
ssc:
  sources:
    ridge:
      kind: fault
      region: crustal
      trace:
        - [10.0, 44.9]
        - [10.0, 45.2]
      dip:
        values: [40, 60]
        weights: [0.5, 0.5]
      upper_depth: 0
      lower_depth: 12
      rate:
        slip_rate: 1
      rake: 90
      mfd:
        kind: delta
        magnitude: 6.5
    valley:
      kind: grid
      region: crustal
      points: [[10, 45, 1]]
      depths: [8]
      rupture: point
      rate: {activity: 0.01}
      mfd: {kind: delta, magnitude: 6}
gmc:
  regions:
    crustal:
      model:
        branches:
          - id: first
            weight: 0.5
            value: cy14
          - id: second
            weight: 0.3
            value: ask14
          - {id: third, weight: 0.2, value: bssa14}
      sigma:
        truncation: 3
"""


def slips(text):
    """(kind, line, the text with that slip)."""
    lines = text.splitlines()
    for index, line in enumerate(lines):
        changed = {"more": f"  {line}", "one more": f" {line}"}
        if line.startswith("  "):
            changed["less"] = line[2:]
        if ":" in line and "{" not in line:
            changed["colon"] = line.replace(":", "", 1)
        if "- " in line:
            changed["dash"] = line.replace("- ", "  ", 1)
        if line.strip() in ("branches:", "rate:", "mfd:", "sigma:"):
            changed["lost"] = ""
        for kind, new in changed.items():
            yield (
                kind,
                index + 1 + (kind == "lost"),
                "\n".join([*lines[:index], new, *lines[index + 1 :], ""]),
            )
