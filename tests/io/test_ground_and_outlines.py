"""DEMs, levels for holes that have none, outlines, and their coordinate systems. All are synthetic."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pyproj
import pytest
import rasterio.shutil
import shapely
from click.testing import CliRunner
from rasterio import Affine

import lithomarkov as lm
from lithomarkov.cli import main
from well_samples import CASES, noted

BNG, WEST, SOUTH = "EPSG:27700", 530_000, 180_000
X, Y = WEST + np.array([310.0, 505, 690]), SOUTH + np.array([320.0, 680, 415])
NORTH_UP = Affine(25, 0, WEST, 0, -25, SOUTH + 1000)


def slope(x, y):
    return 10 + (x - WEST) / 50 + (y - SOUTH) / 200


def moved(x, y, source, target):
    return pyproj.Transformer.from_crs(source, target, always_xy=True).transform(x, y)


def around_site(crs, size):
    x, y = moved(WEST + 500, SOUTH + 500, BNG, crs)
    return Affine(size, 0, x - 20 * size, 0, -size, y + 20 * size)


def dem(transform=NORTH_UP, crs=BNG, store=lambda z: z, bands=1, tags=(), **profile):
    column, row = np.meshgrid(np.arange(40) + 0.5, np.arange(40) + 0.5)
    a, b, c, d, e, f = transform[:6]
    cells = store(slope(*moved(a * column + b * row + c, d * column + e * row + f, crs or BNG, BNG)))
    with rasterio.open("dem.tif", "w", "GTiff", 40, 40, bands, crs, transform, cells.dtype, **profile) as file:
        file.write(np.stack([cells + band for band in range(bands)]))
        for name, value in dict(tags).items():
            setattr(file, name, value)
    return "dem.tif"


def logs(**columns):
    return pd.DataFrame({"hole": list("ABC"), "x": X, "y": Y, "from": 0, "to": 5, "facies": list("aba")} | columns)


@pytest.mark.parametrize(
    "saved",
    [
        {},
        {"crs": None, "compress": "lzw", "bigtiff": "yes", "endianness": "big"},
        {"transform": Affine(25, 0, WEST, 0, 25, SOUTH)},
        {"transform": Affine(24, 10, WEST - 200, 10, -24, SOUTH + 800)},
        {"store": lambda z: np.round((z - 5) * 200).astype(np.int16), "tags": {"scales": [0.005], "offsets": [5]}},
        {"store": lambda z: z / 0.3048, "tags": {"units": ["ft"]}},
        {"store": lambda z: z / 0.3048, "crs": "EPSG:27700+8228"},
        {"crs": "EPSG:4326", "transform": around_site("EPSG:4326", 4e-4)},
        {"crs": "EPSG:32630", "transform": around_site("EPSG:32630", 30)},
    ],
)
def test_a_geotiff_however_it_is_saved(saved):
    assert lm.read_surface(dem(**saved), crs=BNG)(X, Y) == pytest.approx(slope(X, Y), abs=0.01)
    assert list(lm.read_wells(logs(), ground="dem.tif", crs=BNG).ground.values()) == pytest.approx(
        slope(X, Y), abs=0.01
    )


def test_bounds_bands_and_no_data():
    part = lm.read_surface(dem(bands=2, tags={"descriptions": ["a", "b"]}), band="b", bounds=(X[0], Y[0], X[0], Y[0]))
    assert part(X, Y) == pytest.approx([slope(X[0], Y[0]) + 1, np.nan, np.nan], nan_ok=True) and part.crs == BNG
    for marker, declared in ((-1, {"nodata": -1}), (-9999, {})):
        dem(store=lambda z, marker=marker: np.where(z > 25, marker, z), **declared)
        assert np.isnan(lm.read_surface("dem.tif")(X, Y)).tolist() == [False, False, True]


def test_an_esri_grid_is_converted_by_its_prj():
    rasterio.shutil.copy(dem(around_site("EPSG:32630", 30), "EPSG:32630"), "dem.asc", driver="AAIGrid")
    assert lm.read_surface("dem.asc", crs=BNG)(X, Y) == pytest.approx(slope(X, Y), abs=0.01)


@pytest.mark.parametrize(
    ("saved", "message"),
    [
        ({"crs": "EPSG:4326", "transform": around_site("EPSG:4326", 4e-4)}, "in degrees, EPSG:4326; name .* `crs`"),
        ({"crs": "EPSG:32630", "transform": around_site("EPSG:32630", 30)}, "EPSG:32630, and the site lies outside"),
        ({"transform": Affine(25, 9, WEST, 0, -25, SOUTH)}, "not rectangles"),
        ({"bands": 3, "store": lambda z: z.astype(np.uint8), "photometric": "rgb"}, "picture in colours"),
        ({"store": lambda z: z * np.nan}, "no data"),
    ],
)
def test_dems_that_are_refused(saved, message):
    with pytest.raises(lm.InputError, match=message):
        lm.read_wells(logs(), ground=dem(**saved))


def test_a_cut_geotiff_is_refused():
    Path("cut.tif").write_bytes(Path(dem()).read_bytes()[:2000])
    with pytest.raises(lm.InputError, match="not a readable GeoTIFF"):
        lm.read_surface("cut.tif")


def test_levels_from_a_surface():
    wells = lm.read_wells(CASES / "no_ground.csv", ground=lm.read_surface(CASES / "dem.asc"))
    assert wells.ground == {"A": 20, "B": 10} and wells.intervals.base.tolist() == [16, 5]


def test_stated_levels_are_kept_and_compared():
    stated = slope(X, Y) + np.array([2, np.nan, 2])
    wells = lm.read_wells(logs(maanpinta=stated), ground="maanpinta", fill_ground=dem())
    assert wells.intervals.top.tolist() == pytest.approx(slope(X, Y) + np.array([2, 0, 2]))
    assert noted(wells, "taken from dem.tif: well 'B'") and noted(wells, "2.00 above dem.tif")


def test_levels_from_the_neighbours():
    assert noted(lm.read_wells(CASES / "some_ground_missing.csv"), "well 'B'", "fill_ground")
    wells = lm.read_wells(CASES / "some_ground_missing.csv", fill_ground="neighbours")
    assert wells.ground == pytest.approx({"A": 20, "B": 20.2, "C": 20.4}) and noted(wells, "neighbouring", "'B'")
    gappy = lm.read_surface(dem(store=lambda z: np.where(z > 25, np.nan, z)))
    levels = lm.read_wells(logs(), ground=gappy, fill_ground="neighbours").ground
    assert levels["A"] < levels["C"] < levels["B"]


def test_wells_in_degrees_find_their_place_on_a_dem():
    table = logs(**dict(zip("xy", moved(X, Y, BNG, "EPSG:4326"), strict=True)))
    in_utm = lm.read_wells(table, xy_units="degrees", ground=lm.read_surface(dem()))
    assert in_utm.crs == "EPSG:32630" and in_utm.intervals.top.tolist() == pytest.approx(slope(X, Y), abs=0.01)
    assert lm.read_wells(table, xy_units="degrees", crs=27700).intervals.x.tolist() == pytest.approx(X, abs=0.01)


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        (logs(x=X - WEST), {}, "all lie off the surface, which is in EPSG:27700"),
        (logs().rename(columns={"to": "to (ft)"}), {}, "set `units='ft'` and `xy_units='m'`"),
        (logs(), {"crs": "EPSG:4326"}, "give a projected system"),
        (logs(), {"fill_ground": "near"}, "give 'neighbours'"),
        (logs(), {"fill_ground": "neighbours", "ground": None}, "No hole has a ground level"),
    ],
)
def test_levels_that_cannot_be_had(table, options, message):
    with pytest.raises(lm.InputError, match=message):
        lm.read_wells(table, **{"ground": lm.read_surface(dem())} | options)


def geojson(*shapes, **members):
    features = [{"type": "Feature", "geometry": one and shapely.geometry.mapping(one)} for one in shapes]
    Path("site.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": features} | members))
    return "site.geojson"


def test_polygons_with_holes_and_overlaps_give_the_cells_that_shapely_does():
    holed = shapely.box(0, 0, 60, 60) - shapely.box(20, 20, 40, 40) - shapely.box(10, 44, 14, 56)
    apart = shapely.MultiPolygon([shapely.box(50, 30, 80, 50), shapely.box(70, 70, 100, 100)])
    line = shapely.LineString([(0, 80, 1), (20, 80, 1), (20, 90, 1), (0, 90, 1), (0, 80, 1)])
    grid = lm.Grid(nx=50, ny=50, dx=2, dy=2)
    active = grid.bounded(outline=lm.read_outline(geojson(holed, None, shapely.Point(5, 5), apart, line))).active[0]
    assert (active == shapely.contains_xy(holed | apart | line.convex_hull, *grid.column_centres())).all()


@pytest.mark.parametrize("system", [None, "urn:ogc:def:crs:OGC:1.3:CRS84", "urn:ogc:def:crs:EPSG::32630"])
def test_an_outline_in_another_system(system):
    named = {"crs": {"type": "name", "properties": {"name": system}}} if system else {}
    geojson(shapely.Polygon(np.column_stack(moved(X, Y, BNG, system or "EPSG:4326"))), **named)
    assert lm.read_outline("site.geojson", crs=BNG)[:3] == pytest.approx(np.c_[X, Y], abs=0.01)
    if "EPSG" not in str(system):
        with pytest.raises(lm.InputError, match="in degrees; name"):
            lm.read_outline("site.geojson")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"type": "Point", "coordinates": [1, 2]}', "holds no polygon"),
        ('{"type": "Polygon", "coordinates": [[[0, 0], [1, 1], [0, 0]]]}', "three or more corners"),
        ('{"type": "Polygon",\n "coordinates": [[', "line 2"),
        ('{"a": ' + "[" * 100_000, "no sound GeoJSON"),
    ],
    ids=range(4),
)
def test_bad_geojson(text, message):
    Path("site.geojson").write_text(text)
    with pytest.raises(lm.InputError, match=message):
        lm.read_outline("site.geojson")


def test_the_command_converts_the_dem_and_the_outline():
    logs().to_csv("logs.csv", index=False)
    chain = lm.ContinuousChain.from_lengths({"a": 0.5, "b": 0.5}, {"a": 2, "b": 2})
    lm.MarkovField(z=chain, lateral_lengths=200).save("model.json")
    dem(around_site("EPSG:4326", 4e-4), "EPSG:4326")
    site = shapely.Polygon(np.c_[X, Y]).buffer(50)
    geojson(shapely.Polygon(np.column_stack(moved(*site.exterior.xy, BNG, "EPSG:4326"))))
    line = f"simulate model.json logs.csv --crs {BNG} --ground dem.tif --ground-surface dem.tif --outline site.geojson"
    outcome = CliRunner().invoke(main, f"{line} --cell 20 20 0.5 -n 1 -o site.nc")
    assert outcome.exit_code == 0, outcome.output
    result = lm.read("site.nc").isel(realization=0)
    top = result.z.where(result.facies != lm.MISSING).max("z")
    assert float(abs(slope(top.x, top.y) - 0.25 - top).max()) < 0.26
    assert int(top.count()) * 400 == pytest.approx(site.area, rel=0.05)
