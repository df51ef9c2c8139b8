"""Clouds that laspy writes, with random bytes in every attribute."""

import numpy as np
import pytest

laspy = pytest.importorskip("laspy")
pytest.importorskip("lazrs")
UTM = "EPSG:32637"


def scattered(count=300, middle=(412_000, 6_180_000, 170), span=(2000, 2000, 60)):
    return (np.random.default_rng(0).uniform(-0.5, 0.5, (count, 3)) * span + middle).T


def make_cloud(path, points=None, version="1.2", form=3, scale=0.01, prepare=lambda header: None):
    points = scattered() if points is None else np.array(points, dtype=float)
    header = laspy.LasHeader(version=version, point_format=form)
    header.scales = np.broadcast_to(scale, 3).astype(float)
    header.offsets = points.mean(axis=1).round() if points.size else np.zeros(3)
    prepare(header)
    noise = np.random.default_rng(form).integers(0, 64, points.shape[1] * header.point_format.size, dtype=np.uint8)
    cloud = laspy.LasData(header, laspy.PackedPointRecord.from_buffer(noise, header.point_format))
    if form >= 9:
        cloud.scanner_channel[:] = 0  # lazrs itself does not bring back the wave packets of mixed channels
    if points.size:
        cloud.x, cloud.y, cloud.z = points
    cloud.evlrs = header.evlrs
    cloud.write(path)
    return path


def attributes(cloud):
    return cloud.points.array.view(np.uint8).reshape(len(cloud), -1)[:, 12:]
