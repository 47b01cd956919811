import json

import pytest

import lithomarkov as lm
from lithomarkov.models import loading
from toy_model import Toy

CHAIN = lm.ContinuousChain([[-1, 1], [0.5, -0.5]], facies=['砂 "wet"\n', "a\udc80"])


@pytest.fixture
def path(tmp_path):
    lm.MarkovField(x=CHAIN, y=CHAIN, z=CHAIN).save(tmp_path / "model.json")
    return tmp_path / "model.json"


def test_the_file_reads_well_and_keeps_any_label(path):
    lines = [line.strip() for line in path.read_text("utf-8").splitlines()]
    assert lines[1:4] == ['"format": "lithomarkov model",', '"format_version": 1,', '"model": "MarkovField",']
    assert "[-1.0, 1.0]," in lines and "砂" in "".join(lines)
    assert lm.load(path).facies == CHAIN.facies


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format_version": 2}, "version 2.*upgrade"),
        ({"format": "other"}, "not a lithomarkov model"),
        *(({"model": name}, "does not know") for name in ("Future", "Model", "load", "storage", "__class__", ["a"])),
        ({"z": 3}, "damaged"),
        ({"extra": json.loads("[" * 100 + "]" * 100)}, "nested more than 64"),
    ],
)
def test_a_changed_file_is_refused(path, change, message):
    path.write_text(json.dumps(json.loads(path.read_bytes()) | change))
    with pytest.raises(lm.InputError, match=message):
        lm.load(path)


@pytest.mark.parametrize("content", [b"", b"[1]", b"\x80\x04K\x01.", b"[" * 10**6, b'{"a":' * 10**5], ids=len)
def test_other_files_are_refused(path, content):
    path.write_bytes(content)
    with pytest.raises(lm.InputError, match="give a file written by `save`"):
        lm.load(path)


def test_a_huge_file_is_refused_unread(path):
    with path.open("r+b") as file:
        file.truncate(loading.MAX_FILE_BYTES + 1)
    with pytest.raises(lm.InputError, match="at most 1 GB"):
        lm.load(path)


@pytest.mark.parametrize("name", [None, 3, "a\0b", ".", "absent/model.json", "x" * 300], ids=repr)
def test_bad_paths_are_refused(name):
    for call in (lm.load, Toy().save):
        with pytest.raises(lm.InputError):
            call(name)


def test_saving_keeps_links_and_permissions(path):
    path.chmod(0o600)
    (link := path.with_name("link.json")).symlink_to(path)
    Toy().save(link)
    assert link.is_symlink() and "Toy" in path.read_text()
    assert path.stat().st_mode & 0o777 == 0o600
