"""Rasters made by GDAL or rasterio, whichever is there, as another program would make them."""

import numpy as np
import pyproj

from pz90_core.formats.rasters.reader import gdal_or_none, rasterio_module


def write_raster(path, values, transform, crs, nodata=None, palette=None, **metadata):
    """`transform` is GDAL's."""
    gdal, wkt = gdal_or_none(), pyproj.CRS(crs).to_wkt() if crs else ""
    if gdal is None:
        rasterio = rasterio_module()
        layout = {"height": len(values), "width": values.shape[1], "count": 1, "dtype": values.dtype, "nodata": nodata}
        with rasterio.open(
            path, "w", crs=wkt or None, transform=rasterio.Affine.from_gdal(*transform), **layout
        ) as file:
            file.write(values, 1)
            if palette:
                file.write_colormap(1, palette)
            file.update_tags(**metadata)
        return path
    from osgeo import gdal_array

    file = gdal_array.OpenArray(values)
    file.SetGeoTransform(transform)
    file.SetProjection(wkt)
    file.SetMetadata(metadata)
    if nodata is not None:
        file.GetRasterBand(1).SetNoDataValue(nodata)
    if palette:
        table = gdal.ColorTable()
        for index, colour in palette.items():
            table.SetColorEntry(index, colour)
        file.GetRasterBand(1).SetColorTable(table)
    gdal.GetDriverByName("GTiff").CreateCopy(str(path), file)
    return path


def plane(longitude, latitude):
    return 14 + 0.7 * (longitude - 37) - 0.4 * (latitude - 55)


def plane_grid(path):
    """A made-up quasigeoid in GSK-2011, over 35-40 E and 53-58 N."""
    path.parent.mkdir(exist_ok=True)
    values = plane(*np.meshgrid(np.linspace(35, 40, 11), np.linspace(58, 53, 11))).astype("float32")
    return write_raster(path, values, (34.75, 0.5, 0, 58.25, 0, -0.5), "EPSG:7683")
