"""A write either happens whole or leaves what was there."""

import errno
import os
import stat
import subprocess
import sys

import pytest

from verify import InputError
from verify._formats.output import check_writable, open_output, safe_cell, write_file


@pytest.fixture
def good(tmp_path):
    (tmp_path / "good").write_text("old")
    return tmp_path / "good"


def contents(folder):
    return {path.name: path.read_text("utf-8") for path in folder.iterdir()}


def test_the_old_file_stands_until_the_new_one_is_whole(good):
    with open_output(good) as stream:
        stream.write("é" * 100_000)
        assert good.read_text() == "old"
    assert contents(good.parent) == {"good": "é" * 100_000}


def test_ctrl_c_leaves_the_old_file_and_nothing_else(good):
    with pytest.raises(KeyboardInterrupt), open_output(good) as stream:
        stream.write("new" * 100_000)
        raise KeyboardInterrupt
    assert contents(good.parent) == {"good": "old"}


def test_a_full_disk_leaves_the_old_file_and_is_named(good, monkeypatch):
    def full(_descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError) as failure:
        write_file(good, b"new")
    assert failure.value.filename == str(good)
    assert contents(good.parent) == {"good": "old"}


def test_permissions_and_links_stay(good, tmp_path):
    good.chmod(0o604)
    (tmp_path / "link").symlink_to("good")
    write_file(tmp_path / "link", "new")
    assert (tmp_path / "link").is_symlink()
    assert (good.read_text(), stat.S_IMODE(good.stat().st_mode)) == ("new", 0o604)


def test_a_new_file_follows_the_umask_and_may_have_a_long_name(good):
    write_file(good.with_name("n" * 255), "new")
    assert good.with_name("n" * 255).stat().st_mode == good.stat().st_mode


def test_a_fifo_is_written_in_place(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with open(os.open(tmp_path / "pipe", os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        write_file(tmp_path / "pipe", "new")
        assert reader.read() == b"new"
    assert (tmp_path / "pipe").is_fifo()


@pytest.mark.parametrize("name", ["/dev/stdout", "/dev/fd/1", "-"])
def test_redirected_standard_output_keeps_its_order(name, good):
    script = f"from verify._formats.output import *; print(1); write_file({name!r}, '2'); print(3)"
    with good.open("a") as stream:
        subprocess.run([sys.executable, "-c", script], stdout=stream, check=True)
    assert contents(good.parent) == {"good": "old1\n23\n"}


@pytest.mark.parametrize("write", [check_writable, lambda path: write_file(path, "new")])
def test_impossible_targets_are_bad_input(write, good):
    folder = good.parent
    causes = {folder: "folder", f"{folder}/new/": "folder", folder / "no/f": "not exist", good / "f": "Not a"}
    for path, cause in (causes | {"": "folder", "a\0": "file name"}).items():
        with pytest.raises(InputError, match=f"cannot write it: .*{cause}"):
            write(path)
    check_writable(folder / "fine")
    assert contents(folder) == {"good": "old"}


def test_no_cell_is_a_formula():
    for text in ("=1+1", "+A1", "-1+cmd|' /C'!A0", "@SUM(A1)", "  =1", "-1/2"):
        assert safe_cell(text) == "'" + text
    assert [safe_cell(text) for text in ("-1.5", "full", "\t=1\x1b")] == ["-1.5", "full", "\\t=1\\x1b"]
