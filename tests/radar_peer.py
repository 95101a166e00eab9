"""Py-ART and xradar, in the Python that has them: radar_peer.py TASK ARGUMENT... writes peer.npz."""
import sys

import numpy as np


def pyart_gates(path, name):
    import pyart
    radar = pyart.io.read_nexrad_archive(path, file_field_names=True, include_fields=[name])
    values = radar.fields[name]["data"]
    columns = radar.gate_x["data"], radar.gate_y["data"], radar.gate_altitude["data"], values
    return {
        "rows": np.column_stack([np.asarray(each, float)[~np.ma.getmaskarray(values)] for each in columns])}


def xradar_gates(path, name):
    import xradar
    tree, rows = xradar.io.open_odim_datatree(path, mask_and_scale=False).xradar.georeference(6371000), []
    for sweep in (tree[key] for key in tree.children if key.startswith("sweep")):
        raw, about = sweep[name].values, sweep[name].attrs
        echo = (raw != about["_FillValue"]) & (raw != about["_Undetect"])
        rows.append(np.column_stack([*(sweep[axis].values[echo] for axis in "xyz"),
                                     raw[echo] * about["scale_factor"] + about["add_offset"]]))
    return {"rows": np.concatenate(rows)}


def to_cfradial2(path, copy):
    import xradar
    xradar.io.to_cfradial2(xradar.io.open_cfradial1_datatree(path), copy)
    return {}


def to_cfradial1(path, copy):
    import pyart
    pyart.io.write_cfradial(copy, pyart.io.read_nexrad_archive(path, file_field_names=True))
    return {}


def read_grid(path, name):
    import pyart
    grid = pyart.io.read_grid(path)
    radars = [getattr(grid, f"radar_{part}") for part in ("longitude", "latitude", "altitude")]
    return {
        "values": grid.fields[name]["data"].filled(np.nan),
        "time": str(pyart.util.datetime_from_grid(grid)),
        "places": [getattr(grid, f"point_{part}")["data"] for part in ("longitude", "latitude", "altitude")],
        "radars": [each["data"] for each in radars if each]}


if __name__ == "__main__":
    np.savez("peer.npz", **globals()[sys.argv[1]](*sys.argv[2:]))
