"""A disk that fills gives a clear error, and loses nothing that was there."""

import signal

import pytest

import lithomarkov as lm
from capped import needs_linux, run_capped
from lithomarkov.io.results import _WRITERS
from small_site import IMAGE, made

WRITERS = {f"a{suffix}": lm.write for suffix in (".nc", ".zarr", *_WRITERS)}
WRITERS["a.json"] = lambda _, path: made("MarkovField").save(path)


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@needs_linux
@pytest.mark.parametrize("name", WRITERS)
def test_a_full_disk_leaves_the_earlier_files(name, tmp_path):
    write = WRITERS[name]
    write(IMAGE.isel(x=[0, 1]).assign_coords(category=list("abc")), tmp_path / name)
    before = contents(tmp_path)

    def check(child):
        import resource

        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (500, 500))
        with child.doing("writing"), pytest.raises(lm.InputError, match="Make room"):
            write(IMAGE, tmp_path / name)

    run_capped(check)
    assert contents(tmp_path) == before
