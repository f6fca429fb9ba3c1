"""How fast field files are read."""
import subprocess
import time
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import tifffile
from scipy.ndimage import gaussian_filter

from .program import BUILD
from .timing import table

N_ROUNDS = 15


def ours(location: Path) -> float:
    """From opening the file to the last number as a double, in a process of its own."""
    run = subprocess.run([BUILD / "tests/read_field", "3", location], capture_output=True,
                         text=True, check=True)
    if not run.stdout.startswith("read"):
        raise RuntimeError(run.stdout)
    return float(run.stdout.split()[1])


def theirs(files: Any) -> float:
    """To an array of the stored type, on one core as well."""
    start = time.perf_counter()
    tifffile.imread(files, maxworkers=1)
    return time.perf_counter() - start


def tiff() -> None:
    grey = gaussian_filter(np.random.default_rng(0).random((256,) * 3, dtype=np.float32), 3)
    labels = np.digitize(grey, np.quantile(grey, [0.3, 0.5])).astype(np.uint8)
    cases: dict[str, tuple[Any, dict[str, Any]]] = {
        "8 bits": (labels, {}), "8 bits, deflate": (labels, {"compression": "zlib"}),
        "8 bits, tiles": (labels, {"tile": (64, 64)}), "8 bits, 256 files": (labels, {}),
        "16 bits": ((grey * 65535).astype(np.uint16), {}), "32-bit float": (grey, {}),
        "1 bit": (labels == 0, {})}
    rows = []
    for name, (image, options) in cases.items():
        with TemporaryDirectory() as scratch:
            in_slices = "files" in name
            parts = list(image) if in_slices else [image]
            files = [f"{scratch}/{number}.tif" for number in range(len(parts))]
            for file, part in zip(files, parts):
                tifffile.imwrite(file, part, **options)
            rounds = [(ours(Path(scratch)), theirs(files if in_slices else files[0]))
                      for _ in range(N_ROUNDS)]
        own, peer = np.median(rounds, axis=0)
        rows.append([name, f"{1e3 * own:.0f}", f"{own / peer:.2f}"])
    table("Reading a TIFF of 256³ voxels", ["Stack", "ms", "Time ÷ tifffile's"], rows)
