"""Files as their formats' own libraries write them."""

import lzma
import tarfile

import h5py
import numpy as np
import pytest
from nptdms import ChannelObject, TdmsWriter
from rosbags import rosbag1, rosbag2
from rosbags.typesys import Stores, get_typestore

import hufflet

VOLTS = 0.0004883


def write_hdf5(path, walk):
    with h5py.File(path, "w") as file:
        file["counts"] = walk
        file["volts"] = walk[:, 0] * VOLTS - 0.21
        file["clock"] = np.arange(len(walk), dtype=">u4") * 1000
    return path


def write_tdms(path, walk):
    with TdmsWriter(path) as writer:
        for part in np.array_split(walk, 390):
            writer.write_segment([ChannelObject("run", f"{n}", part[:, n] * VOLTS) for n in (0, 1)])
    return path


def write_messages(writer, types, serialize, walk):
    vector, level = "geometry_msgs/msg/Vector3", "std_msgs/msg/Float32"
    with writer:
        motion = writer.add_connection("/motion", vector, typestore=types)
        heat = writer.add_connection("/heat", level, typestore=types)
        for at, row in enumerate(walk[:6000] * VOLTS):
            time = 1_770_000_000 * 10**9 + at * 10**7
            writer.write(motion, time, serialize(types.types[vector](*row), vector))
            if at % 7 in (0, 3):
                writer.write(heat, time + 900, serialize(types.types[level](row[0]), level))


def write_ros_1(path, walk):
    types = get_typestore(Stores.ROS1_NOETIC)
    write_messages(rosbag1.Writer(path), types, types.serialize_ros1, walk)
    return path


def write_ros_2(path, walk, storage=rosbag2.StoragePlugin.SQLITE3, pattern="*.db3"):
    types = get_typestore(Stores.ROS2_HUMBLE)
    writer = rosbag2.Writer(path, version=9, storage_plugin=storage)
    write_messages(writer, types, types.serialize_cdr, walk)
    return next(path.glob(pattern))


def write_mcap(path, walk):
    return write_ros_2(path, walk, rosbag2.StoragePlugin.MCAP, "*.mcap")


@pytest.mark.parametrize("write", [write_hdf5, write_tdms, write_ros_1, write_ros_2, write_mcap])
def test_a_file_is_far_smaller_than_with_xz_alone_and_in_a_tar(write, walk, tmp_path):
    path = write(tmp_path / "data", walk)
    with tarfile.open(tmp_path / "all.tar", "w") as tar:
        tar.add(path)
    for file in (path.read_bytes(), (tmp_path / "all.tar").read_bytes()):
        archive = hufflet.compress(file)
        assert hufflet.decompress(archive) == file
        assert len(archive) < 0.7 * len(lzma.compress(file))
