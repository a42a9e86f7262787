"""Finding, decoding, hashing and copying input files."""

import hashlib
import os
import shutil

import pytest

from logictree import limits
from logictree.formats.encoding import read_text
from logictree.formats.files import MANIFEST, InputFiles
from logictree.formats.values import Text
from logictree.formats.yaml_file import load_yaml
from logictree.problems import InputError, Position


def write(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(text if isinstance(text, bytes) else text.encode())
    return path


def locate(folder, name):
    return InputFiles().locate(Text(name, Position(folder / "run.yaml", 3, 7)))


def load(path):
    files = InputFiles()
    return load_yaml(path, files, []), files


@pytest.mark.parametrize(
    "name", ["trees/Ssc.yaml", "trees\\Ssc.yaml", ".\\TREES\\ssc.YAML", "x/../trees/Ssc.yaml"]
)
def test_names_as_typed_on_windows(tmp_path, name):
    path = write(tmp_path / "trees/Ssc.yaml", "a: 1")
    assert locate(tmp_path, name).samefile(path)


@pytest.mark.parametrize(
    ("name", "said"),
    [
        ("trees/scc.yaml", "did you mean 'trees/ssc.yaml'"),
        ("tree/ssc.yaml", "did you mean 'trees/ssc.yaml'"),
        ("trees", "is a folder"),
        ("a\0b", "not a file name"),
        ("", "not a file name"),
        ("x" * 5000, "no file"),
    ],
    ids=range(6),
)
def test_a_bad_name_is_an_error_where_it_was_typed(tmp_path, name, said):
    write(tmp_path / "trees/ssc.yaml", "a: 1")
    with pytest.raises(InputError, match=f"run.yaml:3:7: .*{said}"):
        locate(tmp_path, name)


def test_two_files_that_differ_in_case_are_not_guessed_between(tmp_path):
    write(tmp_path / "a.csv", "1")
    write(tmp_path / "A.csv", "2")
    if len(os.listdir(tmp_path)) == 1:
        pytest.skip("this file system ignores case")
    with pytest.raises(InputError, match="exact capitals"):
        locate(tmp_path, "a.CSV")


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="no named pipes")
def test_a_pipe_is_refused_without_waiting(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with pytest.raises(InputError, match="pipe;"):
        locate(tmp_path, "pipe")
    with pytest.raises(InputError, match="pipe;"):
        InputFiles().read(tmp_path / "pipe")


def test_file_size_limit(tmp_path):
    with (tmp_path / "big").open("wb") as file:
        file.truncate(limits.MAX_FILE_BYTES + 1)
    with pytest.raises(InputError, match="limit of 64 MB"):
        InputFiles().read(tmp_path / "big")


def test_hashes_and_copies_are_of_the_bytes_that_were_used(tmp_path):
    run = write(tmp_path / "study/runs/run.yaml", b"ssc: {include: ../trees/ssc.yaml}\r\n")
    ssc = write(tmp_path / "study/trees/ssc.yaml", b"\xef\xbb\xbfa: 1")
    _, files = load(run)
    write(ssc, "a: 2")
    files.copy_to(tmp_path / "copy")
    assert (tmp_path / "copy/trees/ssc.yaml").read_bytes() == b"\xef\xbb\xbfa: 1"
    assert files.hashes()["trees/ssc.yaml"] == hashlib.sha256(b"\xef\xbb\xbfa: 1").hexdigest()
    assert files.copied_name(run) == "runs/run.yaml"
    assert not (tmp_path / "copy" / MANIFEST).exists()


def test_a_copy_stands_alone_and_copies_to_itself(tmp_path):
    old = tmp_path / "old"
    write(old / "a/x.yaml", "{include: ../b/x.yaml, a: 1}")
    write(old / "b/x.yaml", "b: 2")
    write(old / "study/elsewhere/1/x.yaml", "3")
    write(old / "study/Near.yaml", "4")
    names = [
        old / "a/x.yaml",
        "elsewhere/1/x.yaml",
        "../study/Near.yaml",
        "near.yaml",
        old / "study/Near.yaml",
    ]
    run = write(old / "study/run.yaml", "".join(f"- include: '{name}'\n" for name in names))
    expected = [{"a": 1, "b": 2}, 3, 4, 4, 4]
    content, files = load(run)
    hashes = files.hashes()
    assert content == expected
    for _ in range(3):
        files.copy_to(tmp_path / "new")
        shutil.rmtree(old)
        old = (tmp_path / "new").rename(tmp_path / "moved")
        content, files = load(old / "run.yaml")
        assert (content, files.hashes()) == (expected, hashes)


def test_a_copy_ignores_the_originals_while_they_exist(tmp_path):
    far = write(tmp_path / "far/x.yaml", "1")
    load(write(tmp_path / "study/run.yaml", f"a: {{include: '{far}'}}"))[1].copy_to(tmp_path / "copy")
    write(far, "2")
    assert load(tmp_path / "copy/run.yaml")[0] == {"a": 1}
    write(tmp_path / "copy" / MANIFEST, "[]")
    with pytest.raises(InputError, match="damaged"):
        load(tmp_path / "copy/run.yaml")


def test_two_dots_after_a_linked_folder_mean_what_the_system_means(tmp_path):
    write(tmp_path / "real/runs/run.yaml", "a: {include: ../x.yaml}")
    write(tmp_path / "real/x.yaml", "1")
    write(tmp_path / "x.yaml", "2")
    if os.name == "nt":
        pytest.skip("Windows takes the dots first")
    (tmp_path / "link").symlink_to(tmp_path / "real/runs")
    content, files = load(tmp_path / "link/run.yaml")
    files.copy_to(tmp_path / "copy")
    assert content == load(tmp_path / "copy" / files.copied_name(tmp_path / "link/run.yaml"))[0] == {"a": 1}


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
def test_unicode_in_every_form(tmp_path, encoding, mark, end):
    text, files = "id,lon\n車籠埔斷層,120.7\nCañón,1\n", InputFiles()
    assert read_text(write(tmp_path / "t", (mark + text.replace("\n", end)).encode(encoding)), files) == text
    assert not files.warnings


@pytest.mark.parametrize(
    ("name", "page"),
    [
        *(
            (name, "cp1252")
            for name in ("Cañada", "Área", "Liquiñe-Ofqui", "São João", "Größe", "35°N", "Évry")
        ),
        *((name, "cp950") for name in ("車籠埔斷層", "山腳斷層", "核三廠", "恆春斷層")),
        *((name, "gbk") for name in ("汶川地震", "鲜水河")),
    ],
)
def test_a_code_page_is_read_right_and_warned_of(tmp_path, name, page):
    files = InputFiles()
    assert read_text(write(tmp_path / "t", f"id,x\n{name},1\n".encode(page)), files) == f"id,x\n{name},1\n"
    [warning] = files.warnings
    assert name in warning.message
    assert warning.position.line == 2


@pytest.mark.parametrize(
    ("data", "said"),
    [
        ("id\n北京\n".encode("gbk"), "could be .*北京"),
        ("Байкальский разлом".encode("cp1251"), "code page"),
        ("é\n".encode() + "é\n".encode("cp1252"), "t:2:1: this line is not UTF-8"),
        ("Féräç".encode() + b"\xeb", "not UTF-8, though"),
        (b"\xff\xfea\0b", "UTF-16"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not a text file"),
    ],
    ids=range(6),
)
def test_a_doubtful_encoding_stops(tmp_path, data, said):
    with pytest.raises(InputError, match=said):
        read_text(write(tmp_path / "t", data), InputFiles())


def test_the_code_page_of_comments_does_not_matter(tmp_path):
    content, files = load(write(tmp_path / "t.yaml", "# 北京\ndip: 70  # 北京\n".encode("gbk")))
    assert (content, content.positions["dip"].line, files.warnings) == ({"dip": 70}, 2, [])
