"""The ordinary slips of ../shared/trouble that concern units, tables, digitising and messages."""

import re

import pytest

import logictree


@pytest.mark.parametrize(
    ("name", "wanted", "unwanted"),
    [
        ("rigidity_in_pascals", "write 3e10 Pa", None),
        ("interval_as_activity", "is it an interval", None),
        ("basin_depth_in_metres", "below z2pt5", None),
        ("unknown_basin_depth", None, "z1pt0"),
        ("table_row_dropped", "'Plant' is not 'plant'", None),
        ("site_heading_ignored", "'Site ID' is not used", None),
        ("grid_columns_ignored", "'b' is not used", None),
        ("source_beside_include", "replaces the Z1 at .*part.yaml:2:1", None),
        ("trace_doubles_back", "turns back", None),
        ("trace_lost_sign", "trace.3: .*minus sign", "dip_direction"),
        ("false_adds_nothing", None, "adds nothing|no source lies"),
        ("node_not_indented", "`values` is indented too little", "unknown key"),
        ("repeated_branch", "here and at line 15", "use `branches`"),
    ],
)
def test_each_says_its_cause_once(shared, name, wanted, unwanted):
    try:
        said = list(map(str, logictree.load(shared / "trouble" / f"{name}.yaml").warnings))
    except logictree.InputError as error:
        said = list(map(str, error.problems))
    assert sum(bool(re.search(wanted or "^$", line)) for line in said) == bool(wanted), said
    assert not any(re.search(unwanted or "^$", line) for line in said), said
