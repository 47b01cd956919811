"""GDAL reads back each GeoTIFF."""

from pathlib import Path

import numpy as np
import pytest
import rasterio
from click.testing import CliRunner

import lithomarkov as lm
from layered_site import layered
from lithomarkov.cli import main
from lithomarkov.ensembles.result import grid_of


def bands_at(path, east, north):
    """Each band by its name, sampled at map coordinates."""
    with rasterio.open(path) as raster:
        values = np.array(list(raster.sample(zip(np.ravel(east), np.ravel(north), strict=True))))
        return dict(zip(raster.descriptions, values.T.reshape(-1, *np.shape(east)), strict=True))


@pytest.mark.parametrize("rotation", [0, 25, -130])
@pytest.mark.parametrize("part", [{}, {"x": slice(3, None, 2), "y": slice(1, 6)}, {"y": [2]}])
def test_every_column_lands_in_its_place(rotation, part):
    result = layered(rotation=rotation)
    found = lm.maps(result, "sand").isel(part)
    lm.write(found, "a.tif", crs="EPSG:32632")
    east, north = grid_of(result).to_world(found.x.values[None], found.y.values[:, None])
    bands = bands_at("a.tif", east, north)
    assert list(bands) == list(found)
    for name, values in bands.items():
        np.testing.assert_array_equal(values, found[name])
    with rasterio.open("a.tif") as raster:
        assert raster.crs.to_epsg() == 32632 and np.isnan(raster.nodata)
        assert raster.xy(0, 0) == pytest.approx((east[-1, 0], north[-1, 0]), abs=1e-6)
    assert [path.name for path in Path().iterdir()] == ["a.tif"]


def test_the_command_writes_maps_and_surfaces_with_the_stores_system():
    result = layered().assign_coords(unit=["<fill> & 'top'", "沖積層", "clay", "granite"])
    lm.write(result, "site.nc", crs="EPSG:2263")
    for line in ("-o maps.tif --of sand --in-unit granite", "-o surfaces.tiff"):
        assert CliRunner().invoke(main, ["export", "site.nc", *line.split()]).exit_code == 0
    bands = bands_at("maps.tif", result.easting, result.northing)
    np.testing.assert_array_equal(bands["depth_p90"], lm.maps(result, "sand", unit="granite").depth_p90)
    bands = bands_at("surfaces.tiff", result.easting, result.northing)
    assert list(bands)[:3] == ["ground", "base_p10 (<fill> & 'top')", "base_p10 (沖積層)"]
    np.testing.assert_array_equal(bands["base_p50 (clay)"], lm.surfaces(result).base_p50.sel(unit="clay"))
    with rasterio.open("maps.tif") as raster:
        assert raster.crs.to_epsg() == 2263 and raster.units[0] is None and raster.units[1].startswith("0.3048")


def test_a_surface_is_written():
    grid = lm.Grid(nx=3, ny=2, dx=5, dy=7, origin=(100, 200, 0), rotation=40)
    elevations = np.array([[1, 2, np.nan], [4, 5, 6]])
    lm.write(lm.Surface(elevations, grid), "ground.tif", length_unit="ft")
    np.testing.assert_array_equal(bands_at("ground.tif", *grid.column_centres())["elevation"], elevations)


def test_what_a_gis_left_beside_the_earlier_file_is_named():
    Path("a.tif.ovr").touch()
    with pytest.warns(lm.InputWarning, match=r"a\.tif\.ovr"):
        lm.write(lm.maps(layered(), "sand"), "a.tif")


@pytest.mark.parametrize(
    ("source", "name", "crs", "message"),
    [
        (lambda: layered().drop_dims("unit"), "a.tif", None, "holds maps"),
        (lambda: lm.maps(layered(), "sand"), "a.tif", "EPSG:4326", "give a projected system"),
        (lambda: lm.maps(layered(), "sand"), "a.tif", "no such", "give a known coordinate system"),
        (lambda: lm.maps(layered(), "sand").isel(x=[0, 1, 5]), "a.tif", None, "not evenly spaced"),
        (lambda: lm.maps(layered(), "sand").drop_vars("x"), "a.tif", None, "x was dropped"),
        (lambda: lm.maps(layered(), "sand"), "a.nc", None, "end the name in .tif"),
        (lambda: lm.Surface.from_points([[0, 0, 1]]), "a.tif", None, "no cells of its own"),
    ],
)
def test_a_refusal_leaves_the_earlier_file(source, name, crs, message):
    Path(name).write_text("earlier")
    with pytest.raises(lm.InputError, match=message):
        lm.write(source(), name, crs=crs)
    assert Path(name).read_text() == "earlier"
