"""Warnings of one kind become one."""

from pathlib import Path

from logictree.problems import Position, Problem, grouped


def warning(line, message, fix="check it"):
    return Problem(Position(Path("ssc.yaml"), line), f"zone{line}", message, fix)


def test_many_of_a_kind_become_one_with_a_count_and_the_first_places():
    far = [warning(line, f"it lies {line * 997.5:,} km away (on b={line})") for line in range(1, 1201)]
    twins = [warning(line, f"this source is the same as zone{line + 1}") for line in range(4)]
    odd = warning(7, "the dip is 2")
    found = grouped([*far[:5], odd, *twins, *far[5:]], {f"zone{line}" for line in range(5)})
    assert [len(each.alike) for each in found] == [1200, 0, 4]
    assert "(and 1,199 more like it: zone2 at ssc.yaml:2, zone3 at ssc.yaml:3, ...)" in found[0].message
    assert found[0].alike == tuple(far)
    assert grouped(found, {f"zone{line}" for line in range(5)}) == found


def test_a_few_stay_apart_and_so_do_those_with_other_advice():
    few = [warning(line, "it lies 300 km away") for line in range(3)]
    other = warning(9, "it lies 300 km away", "are lon and lat swapped?")
    assert grouped([*few, other]) == [*few, other]
