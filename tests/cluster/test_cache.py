import errno
import os
import pickle
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra import numpy as hnp
from typer.testing import CliRunner

from logictree.cli.cache import app
from logictree.cluster.cache import Cache
from logictree.cluster.failure import RunError

RATES = {"rates": np.arange(12.0).reshape(3, 4)}
KINDS = hnp.floating_dtypes() | hnp.integer_dtypes() | hnp.boolean_dtypes() | hnp.unicode_string_dtypes()


def files(folder):
    return sorted(path for path in folder.rglob("*") if path.is_file())


@given(st.text(), st.dictionaries(st.text(), hnp.arrays(KINDS, hnp.array_shapes(min_dims=0, min_side=0))))
def test_arrays_come_back_bit_for_bit(tmp_path_factory, key, arrays):
    arrays = {name: array.T for name, array in arrays.items()}
    cache = Cache(tmp_path_factory.mktemp("cache"))
    cache.put(key, arrays)
    back = Cache(cache.folder).get(key)
    assert list(back) == list(arrays)
    for name, array in arrays.items():
        assert (back[name].dtype, back[name].shape) == (array.dtype, array.shape)
        assert back[name].tobytes() == array.tobytes()
        assert back[name].flags.writeable and back[name].flags.aligned
    assert cache.get(key + "0") is None


def test_a_strided_view_is_stored_by_its_values(tmp_path):
    cache = Cache(tmp_path)
    cache.put("k", {"odd": np.arange(7.0)[::-2]})
    assert cache.get("k")["odd"].tolist() == [6, 4, 2, 0]


def test_every_truncation_and_every_changed_byte_is_a_miss(tmp_path):
    cache = Cache(tmp_path)
    cache.put("k", RATES)
    [path] = files(tmp_path)
    whole = path.read_bytes()
    for n in range(len(whole)):
        for damaged in (whole[:n], whole[:n] + bytes([whole[n] ^ 1]) + whole[n + 1 :]):
            path.write_bytes(damaged)
            assert cache.get("k") is None
    cache.put("k", RATES)
    assert np.array_equal(cache.get("k")["rates"], RATES["rates"])


def test_an_entry_under_another_keys_name_is_a_miss(tmp_path):
    cache = Cache(tmp_path)
    cache.put("a", RATES)
    cache.put("b", {"rates": np.zeros(2)})
    first, second = files(tmp_path)
    second.write_bytes(first.read_bytes())
    assert [cache.get("a"), cache.get("b")].count(None) == 1


def test_pickles_are_neither_written_nor_read(tmp_path):
    cache = Cache(tmp_path)
    with pytest.raises(TypeError, match="'names'"):
        cache.put("k", {"names": np.array([{}], dtype=object)})
    cache.put("k", RATES)
    files(tmp_path)[0].write_bytes(pickle.dumps(RATES))
    assert cache.get("k") is None


def test_trim_drops_what_has_gone_unused_longest(tmp_path):
    cache = Cache(tmp_path)
    for age, key in enumerate("dcba", 1):
        before = files(tmp_path)
        cache.put(key, RATES)
        [path] = set(files(tmp_path)) - set(before)
        os.utime(path, (time.time() - 100 * age,) * 2)
    cache.get("a")
    Cache(tmp_path, max_bytes=cache.info().bytes // 2).trim()
    assert [key for key in "abcd" if cache.get(key)] == ["a", "d"]


def test_a_run_that_writes_much_stays_near_the_cap(tmp_path):
    cache = Cache(tmp_path, max_bytes=100_000)
    for n in range(100):
        cache.put(str(n), {"rates": np.zeros(500)})
        assert sum(path.stat().st_size for path in files(tmp_path)) <= 110_000
    cache.put("larger than the cap", {"rates": np.zeros(20_000)})
    assert cache.info().entries >= 20


def test_only_our_own_files_are_deleted(tmp_path):
    cache = Cache(tmp_path)
    cache.put("k", RATES)
    [entry] = files(tmp_path)
    theirs = [tmp_path / "thesis.docx", tmp_path / "leaves" / "oak.jpg", entry.parent / "notes.ltleaf"]
    theirs += [entry.with_suffix(".txt"), tmp_path / entry.name]
    for path in theirs:
        path.write_bytes(b"precious")
    Cache(tmp_path, max_bytes=0).trim()
    assert files(tmp_path) == sorted(theirs)
    cache.put("k", RATES)
    cache.clear()
    assert files(tmp_path) == sorted(theirs)


def test_a_killed_runs_part_file_goes_but_a_live_ones_stays(tmp_path):
    cache = Cache(tmp_path)
    cache.put("k", RATES)
    [entry] = files(tmp_path)
    old, fresh = (entry.with_suffix(f".{digit * 16}.ltpart") for digit in "01")
    old.touch()
    fresh.touch()
    os.utime(old, (0, 0))
    cache.trim()
    assert files(tmp_path) == [fresh, entry]
    assert cache.info().entries == 1


def test_a_full_disk_is_reported_once_and_leaves_nothing(tmp_path, monkeypatch):
    def full(*paths):
        raise OSError(errno.ENOSPC, next(reasons))

    reasons = iter(["No space left on device", "another reason"])
    monkeypatch.setattr(os, "replace", full)
    cache = Cache(tmp_path)
    cache.put("a", RATES)
    cache.put("b", RATES)
    assert "No space left on device" in cache.trouble and "--cache" in cache.trouble
    assert files(tmp_path) == []


def test_a_folder_that_cannot_be_made_fails_nothing(tmp_path):
    (tmp_path / "file").touch()
    cache = Cache(tmp_path / "file" / "cache")
    cache.put("k", RATES)
    cache.trim()
    cache.clear()
    assert cache.get("k") is None and cache.info().entries == 0
    assert str(cache.folder) in cache.trouble


def test_runs_at_once_see_whole_entries_or_none(tmp_path):
    def run(seed):
        cache, hits = Cache(tmp_path, max_bytes=2_000_000), 0
        for n in np.random.default_rng(seed).integers(0, 30, 150):
            if (arrays := cache.get(str(n))) is None:
                cache.put(str(n), {"rates": np.full(10_000, n)})
            else:
                hits += 1
                assert arrays["rates"].shape == (10_000,) and (arrays["rates"] == n).all()
        assert cache.trouble is None
        return hits

    with ThreadPoolExecutor(4) as pool:
        assert all(pool.map(run, range(4)))


def test_the_environment_gives_the_folder_and_the_cap(tmp_path, monkeypatch):
    monkeypatch.setenv("LOGICTREE_CACHE", str(tmp_path))
    monkeypatch.delenv("LOGICTREE_CACHE_GB", raising=False)
    assert (Cache().folder, Cache().max_bytes) == (tmp_path, 5 * 10**9)
    monkeypatch.setenv("LOGICTREE_CACHE_GB", "0.5")
    assert Cache().max_bytes == 5 * 10**8
    monkeypatch.delenv("LOGICTREE_CACHE")
    assert "logictree" in Cache().folder.parts
    for typed in ("2 GB", "-1", "nan", "inf"):
        monkeypatch.setenv("LOGICTREE_CACHE_GB", typed)
        with pytest.raises(RunError, match=f"LOGICTREE_CACHE_GB is '{typed}'"):
            Cache()


def test_the_commands_show_and_clear(tmp_path):
    for key in "ab":
        Cache(tmp_path).put(key, {"rates": np.zeros(125_000)})
    shown = CliRunner().invoke(app, ["info", "--cache", str(tmp_path)])
    assert str(tmp_path) in shown.output and "Entries: 2" in shown.output and "2 MB of" in shown.output
    cleared = CliRunner().invoke(app, ["clear", "--cache", str(tmp_path)])
    assert cleared.exit_code == 0 and "Removed 2 entries (2 MB)" in cleared.output
    assert files(tmp_path) == []
