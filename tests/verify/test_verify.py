"""`logictree verify` passes here, and would fail on a wrong result."""

from datetime import date

import pytest

import logictree as package
from logictree.examples import bundled
from logictree.verify import peer
from tests.docs.command import logictree
from tests.oracle.store_peer import case_rows


def test_every_case_passes_and_is_recorded(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert "25 of 25 cases pass" in logictree("verify").out
    (record,) = tmp_path.iterdir()
    text = record.read_text("utf-8")
    assert "Result: PASS (25 of 25" in text
    assert date.fromisoformat(text.partition("Date: ")[2][:10]).isoformat() in record.name
    assert f"logictree {package.__version__}" in text
    assert "numpy" in text


def test_a_wrong_rate_fails(tmp_path, monkeypatch):
    stored = peer.stored_curves()
    curve = next(iter(stored["1.8a"].values()))
    curve[-1] = (curve[-1][0], curve[-1][1] * 1.005)
    monkeypatch.setattr(peer, "stored_curves", lambda: stored)
    logictree("verify", "--case", "1.8a", "--case", "1.1", "--out", tmp_path / "record.txt", status=1)
    assert "Result: FAIL (1 of 2" in (tmp_path / "record.txt").read_text("utf-8")


def test_a_record_is_never_replaced(tmp_path):
    (record := tmp_path / "record.txt").write_bytes(b"signed")
    logictree("verify", "--case", "1.1", "--out", record, status=2)
    assert record.read_bytes() == b"signed"


def test_the_stored_curves_are_the_plain_sum():
    stored = [point for curve in peer.stored_curves()["1.8a"].values() for point in curve]
    rows = [row.split(",") for row in case_rows(bundled("runs") / "peer" / "1.8a.yaml")]
    assert [rate for _, rate in stored] == pytest.approx([float(row[4]) for row in rows], rel=1e-5)
