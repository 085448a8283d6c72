import csv
import errno
import io
import os

import numpy as np
import pytest

from ucet_teach import load, load_result
from ucet_teach.errors import InputError
from ucet_teach.files import check_targets, csv_bytes, unguard, write_files


def cells(data):
    return list(csv.reader(io.StringIO(data.decode("utf-8-sig"), newline="")))


def test_files_land_in_new_subfolders_with_ordinary_permissions(tmp_path):
    write_files(tmp_path / "new", {"a": b"1", "sub/b": b"2"})
    (tmp_path / "plain").touch()
    assert sorted(os.listdir(tmp_path / "new")) == ["a", "sub"]
    assert (tmp_path / "new/sub/b").read_bytes() == b"2"
    assert (tmp_path / "new/a").stat().st_mode == (tmp_path / "plain").stat().st_mode


def test_one_existing_file_stops_the_whole_write_unless_asked(tmp_path):
    (tmp_path / "b").write_bytes(b"mine")
    with pytest.raises(InputError, match="already there.*--overwrite"):
        write_files(tmp_path, {"a": b"1", "b": b"2"})
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == {"b": b"mine"}
    write_files(tmp_path, {"b": b"2"}, overwrite=True)
    assert (tmp_path / "b").read_bytes() == b"2"


def test_files_and_folders_are_not_mistaken_for_each_other(tmp_path):
    write_files(tmp_path, {"folder/file": b"mine"})
    with pytest.raises(InputError, match="in place of the folder"):
        write_files(tmp_path, {"folder": b""}, overwrite=True)
    with pytest.raises(InputError, match="is not a folder"):
        write_files(tmp_path / "folder/file/deeper", {"a": b""}, overwrite=True)


def test_checking_creates_nothing(tmp_path):
    check_targets(tmp_path / "new", ["a"])
    assert os.listdir(tmp_path) == []


@pytest.mark.parametrize(
    ("accident", "seen"),
    [(KeyboardInterrupt(), KeyboardInterrupt), (OSError(errno.ENOSPC, "disk full"), InputError)],
)
def test_an_accident_on_the_second_file_changes_nothing(tmp_path, monkeypatch, accident, seen):
    (tmp_path / "a").write_bytes(b"mine")
    calls = []

    def fsync(descriptor):
        calls.append(descriptor)
        if len(calls) == 2:
            raise accident

    monkeypatch.setattr(os, "fsync", fsync)
    with pytest.raises(seen):
        write_files(tmp_path, {"a": b"1", "b": b"2"}, overwrite=True)
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == {"a": b"mine"}


@pytest.mark.parametrize("text", ["=1+1", "+1", "-a", "@a", " =1", "\tx", "\rx", "'=1", "''-"])
def test_formulas_are_guarded_reversibly(text):
    [[cell]] = cells(csv_bytes([[text]]))
    assert cell == "'" + text
    assert unguard(cell) == text


@pytest.mark.parametrize("text", ["coal", "'t Zand", "a=b", 'a,"b"\nc', "Zürich", "<b>", "$x$"])
def test_other_text_is_left_alone(text):
    assert cells(csv_bytes([[text]])) == [[text]]
    assert unguard(text) == text


def test_numbers_keep_their_sign_and_digits():
    row = [-3, np.int8(1), np.float64(0.1) + 0.2, -1e-20, None]
    assert csv_bytes([row]) == b"-3,1,0.30000000000000004,-1e-20,\r\n"


@pytest.mark.parametrize("reader", [load, load_result])
@pytest.mark.parametrize(
    ("keys", "complaint"),
    [
        ("", "has no .?(thermal_generators|format_version)"),
        ('"thermal_generators": 0, "format_version": 3,', "4,000,000 lists and objects"),
    ],
)
def test_a_large_junk_json_file_is_refused_unparsed(tmp_path, monkeypatch, reader, keys, complaint):
    path = tmp_path / "junk.json"
    path.write_text("{" + keys + '"junk": [' + "{}," * 4_000_000 + "0]}", encoding="ascii")
    monkeypatch.delattr("json.loads")
    with pytest.raises(InputError, match=complaint):
        reader(path)
