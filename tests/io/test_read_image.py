import gzip
import io
import struct
import zlib
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image

import lithomarkov as lm
from well_samples import CASES

CODES = np.array([[[1, 1, 4], [4, 128, 1]], [[128, 4, 4], [1, 1, 128]]])
BODY = "".join(f"{code}\n" for code in CODES.ravel())
COMMENTED = "# NX 3\n# NY 2\n# NZ 2\n# SX 10\n# SY 20\n# SZ 0.5\n# OX 100\n# OY 200\n# OZ -5\n# SORTING {}\nfacies\n"
PLAIN, PLACED = ((1, 1, 1), (0, 0, 0)), ((10, 20, 0.5), (100, 200, -5))
HEADERS = {
    "sizes": ("3 2 2\n1\nfacies\n", PLAIN),
    "sizes, cells, origin": ("3 2 2 10 20 0.5 100 200 -5\n1\nfacies\n", PLACED),
    "grid block": ("A title\ngrid\n3 2 2\n100 200 -5\n10 20 0.5\n1\nfacies\n", PLACED),
    "comments": (COMMENTED.format("+X+Y+Z"), PLACED),
    "sizes in a title": ("image (3x2x2)\n1\nfacies\n", PLAIN),
    "sizes after the count": ("A title\n1 3 2 2 105 210 -4.75 10 20 0.5 1\nfacies\n", PLACED),
}
SGEMS = HEADERS["sizes"][0] + BODY


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("images") / "image"

    def read(content, **options):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return lm.read_image(path, **options)

    return read


def values(image):
    """The file's own codes, and -1 for unknown cells."""
    cells, labels = image.facies.values[0], image.category.values
    return np.where(cells == lm.MISSING, -1, labels[np.minimum(cells, len(labels) - 1)])


def npy(array, **options):
    np.save(stream := io.BytesIO(), array, **options)
    return stream.getvalue()


def png(picture):
    picture.save(stream := io.BytesIO(), "PNG")
    return stream.getvalue()


@pytest.mark.parametrize(("header", "geometry"), HEADERS.values(), ids=HEADERS)
def test_headers(read, header, geometry):
    image = read(header + BODY)
    assert image.facies.dims == ("realization", "z", "y", "x") and image.category.values.tolist() == [1, 4, 128]
    np.testing.assert_array_equal(values(image), CODES)
    assert ((image.dx, image.dy, image.dz), tuple(image.origin)) == geometry


def test_a_free_title_needs_the_shape(read):
    text = "Run 7\n1\nfacies\n" + BODY
    np.testing.assert_array_equal(values(read(text, shape=(2, 2, 3))), CODES)
    assert read(text, shape=(4, 3)).facies.shape == (1, 1, 4, 3)
    with pytest.raises(lm.InputError, match="pass shape="):
        read(text)


def test_cells_sorted_another_way(read):
    body = " ".join(map(str, CODES[:, ::-1].transpose(1, 2, 0).ravel()))
    np.testing.assert_array_equal(values(read(COMMENTED.format("+Z+X-Y") + body)), CODES)


@pytest.mark.parametrize(
    "content",
    [
        SGEMS.replace("\n", "\r\n"),
        SGEMS.replace("\n", "\r"),
        SGEMS.replace("\n", " \n\n"),
        SGEMS.replace("128", "1.2800000e+002").replace("4", "4.0"),
        SGEMS.replace("128", "1.28D+02"),
        SGEMS.replace("facies", "faciès").encode("cp1252"),
        SGEMS.encode("utf-8-sig"),
        SGEMS.encode("utf-16"),
        gzip.compress(SGEMS.encode()),
        npy(CODES),
        npy(np.asfortranarray(CODES.astype(">f4"))),
        npy(CODES[None]),
    ],
    ids=range(12),
)
def test_other_spellings_give_the_same_image(read, content):
    np.testing.assert_array_equal(values(read(content)), CODES)


@pytest.mark.parametrize("mark", ["-99", "-999.0", "-997799", "-9966699", "-9999999", "1e21", "-1e30", "nan"])
def test_marks_of_unknown_cells(read, mark):
    np.testing.assert_array_equal(values(read(SGEMS.replace("128", mark))), np.where(CODES == 128, -1, CODES))


def test_255_in_an_array_is_unknown_unless_it_is_one_of_two_values(read):
    assert values(read(npy(np.array([[0, 1, 255]], np.uint8)))).tolist() == [[[0, 1, -1]]]
    with pytest.warns(lm.InputWarning, match="taken for a facies"):
        assert values(read(npy(np.array([[0, 255]], np.uint8)))).tolist() == [[[0, 255]]]


def test_columns(read):
    def table(names):
        return f"3 2 2\n{len(names)}\n" + "\n".join(names) + "\n" + "".join(f"0.5 {code}\n" for code in CODES.ravel())

    np.testing.assert_array_equal(values(read(table(["porosity", "Facies"]))), CODES)
    np.testing.assert_array_equal(values(read(table(["a", "b"]), column="B")), CODES)
    with pytest.raises(lm.InputError, match="'a', 'b'; name the one"):
        read(table(["a", "b"]))


@pytest.mark.parametrize("mode", ["RGB", "RGBA", "P"])
def test_a_picture_has_north_at_the_top_and_a_colour_for_each_facies(read, mode):
    picture = Image.fromarray(np.array([[[255, 0, 0], [0, 0, 255]], [[0, 0, 255], [0, 0, 255]]], np.uint8))
    image = read(png(picture.convert(mode)))
    assert image.category.values.tolist() == ["#0000ff", "#ff0000"]
    assert image.facies.values.tolist() == [[[[0, 0], [1, 0]]]]


def test_grey_levels_stay_numbers_and_clear_pixels_are_unknown(read):
    picture = Image.fromarray(np.array([[[0, 255], [255, 255], [7, 0]]], np.uint8))
    assert values(read(png(picture))).tolist() == [[[0, 255, -1]]]
    assert values(read(png(Image.fromarray(np.array([[True, False]]))))).tolist() == [[[1, 0]]]


def huge_png():
    header = b"IHDR" + struct.pack(">IIBBBBB", 10**5, 10**5, 8, 0, 0, 0, 0)
    return b"\x89PNG\r\n\x1a\n" + struct.pack(">I", 13) + header + struct.pack(">I", zlib.crc32(header))


REFUSED = {
    "It ends where the header": "",
    "needs 12 values, and it has 11": SGEMS.removesuffix("128\n"),
    "it has more than that": SGEMS + "1\n",
    "Line 6 holds 'sand'": SGEMS.replace("\n4\n", "\nsand\n", 1),
    r"1\.5 at \(z, y, x\) = \(0, 1, 1\)": SGEMS.replace("128", "1.5"),
    "not text, a .npy array or a PNG": b"II*\0" + b"a picture of another kind",
    "at most 64,000,000": "100000 100000 100000\n1\nf\n0\n",
    "each at least 1": "3 0 2\n1\nf\n0\n",
    "Every cell is marked": "2 1 1\n1\nf\n-99\n-99\n",
    "the number of columns should be": "well,x,y\nA,1,2\n",
    "write it like": COMMENTED.format("+X+X"),
    "100 different values": npy(np.arange(100).reshape(10, 10)),
    "holds object values": npy(np.array([{}]), allow_pickle=True),
    "holds 2 realizations": npy(np.stack([CODES, CODES])),
    "ends before its 12 values": npy(CODES)[:-1],
    "get a new copy": gzip.compress(SGEMS.encode())[:-9],
    "100000 x 100000 cells": huge_png(),
    "PNG is damaged": png(Image.new("L", (9, 9)))[:45],
}


@pytest.mark.parametrize(("message", "content"), REFUSED.items(), ids=REFUSED)
def test_refusals_say_why(read, message, content):
    with pytest.raises(lm.InputError, match=message):
        read(content)


def test_bad_arguments(read, tmp_path):
    with pytest.raises(lm.InputError, match="no such file"):
        lm.read_image(tmp_path / "absent.gslib")
    with pytest.raises(lm.InputError, match="not a file"):
        lm.read_image(tmp_path)
    with pytest.raises(lm.InputError, match="its own shape"):
        read(SGEMS, shape=(3, 2, 2))


SAMPLES = [(header + BODY).encode() for header, _ in HEADERS.values()]
SAMPLES += [
    npy(CODES),
    png(Image.fromarray(CODES[0].astype(np.uint8)).convert("P")),
    gzip.compress(SAMPLES[0], mtime=0),
]
WORDS = [
    b"",
    b"\n",
    b"-",
    b"0",
    b"1e999",
    b"nan",
    b"inf",
    b"9" * 30,
    b"#",
    b"grid",
    b"\0",
    b"\xff\xfe",
    b"-1",
    b"1e-320",
]
EDITS = st.tuples(st.integers(0, 130), st.integers(0, 4), st.sampled_from(WORDS) | st.binary(max_size=3))


@settings(max_examples=300)
@given(content=st.sampled_from(SAMPLES), edits=st.lists(EDITS, min_size=1, max_size=3))
def test_a_damaged_file_gives_an_image_or_a_refusal(read, content, edits):
    for place, removed, added in edits:
        place %= len(content)
        content = content[:place] + added + content[place + removed :]
    with suppress(lm.InputError):
        image = read(content)
        cells = image.facies.values
        assert ((cells < image.category.size) | (cells == lm.MISSING)).all()


@pytest.mark.parametrize(
    ("name", "shape", "shares"),
    [
        ("strebelle.sgems", (1, 250, 250), {0: 0.733, 1: 0.267}),
        ("dunes.SGEMS", (1, 114, 114), {0: 0.515, 1: 0.231, 2: 0.254}),
        ("marble.gslib", (1, 335, 408), {1: 0.327, 2: 0.341, 3: 0.332}),
        ("west_coast_africa.SGEMS", (116, 59, 78), {0: 0.520, 1: 0.120, 2: 0.090, 3: 0.270}),
        ("strebelle_variant.gslib", (1, 250, 250), {0: 0.723, 1: 0.277}),
        ("channels_3facies.txt", (1, 250, 300), {0: 0.657, 1: 0.265, 2: 0.079}),
        ("channels_3d.txt", (80, 90, 100), {1: 0.773, 2: 0.112, 3: 0.114}),
    ],
)
def test_published_images(shared, name, shape, shares):
    cells = values(lm.read_image(shared / "data" / "images" / name))
    assert cells.shape == shape
    assert {code: (cells == code).mean() for code in shares} == pytest.approx(shares, abs=6e-4)


def test_coordinates_place_the_cells():
    assert lm.read_image(CASES / "image_xyz_order.gslib").facies.values[0, 0].tolist() == [[0, 0, 0], [1, 1, 2]]
    cells = np.arange(24).reshape(2, 3, 4) % 5
    lines = [f"{105 + 10 * x} {cells[z, y, x]} {-7 + z / 2} {y * 2 + 1}\n" for z, y, x in np.ndindex(cells.shape)]
    text = "4,3,2\n4\nX (m)\nfacies\nElevation\ny\n" + "".join(np.random.default_rng(0).permutation(lines))
    Path("a.gslib").write_text(text)
    image = lm.read_image("a.gslib")
    assert (image.facies.values[0] == cells).all()
    assert (image.x.values.tolist(), image.z.values.tolist()) == ([105, 115, 125, 135], [-7, -6.5])
    Path("a.gslib").write_text(text.replace("4,3,2", "3 4 2"))
    with pytest.raises(lm.InputError, match="do not fill a grid of 2 x 4 x 3"):
        lm.read_image("a.gslib")
    Path("a.gslib").write_text("2 2 1\n3\nx\ny\nfacies\n0 0 1\n1 1 2\n-1 1 3\n0 2 4\n")
    with pytest.warns(lm.InputWarning, match="no regular grid"):
        assert lm.read_image("a.gslib").facies.values[0, 0].tolist() == [[0, 1], [2, 3]]
