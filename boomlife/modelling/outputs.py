"""Simulated runs as ordinary recordings and campaigns."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from boomlife.errors import InputError
from boomlife.findings import Finding
from boomlife.modelling.options import describe
from boomlife.modelling.ride import Ride
from boomlife.modelling.toml_text import toml_text
from boomsim import Response
from daq.atomic import atomic_path, write_atomically
from daq.findings import Finding as StoredFinding
from daq.memory import from_arrays
from daq.recording import Channel
from daq.store import writer_for

if TYPE_CHECKING:
    from boomlife.modelling.model_file import Model


def write_run(response: Response, path: Path, notes: str, *, inputs: Sequence[Path] = ()) -> list[Finding]:
    """The run's own findings travel with a Parquet file, so that a later life figure carries them."""
    write = writer_for(path)
    signals = response.signals()
    recording = from_arrays(
        [Channel(name, unit, response.frame.rate_hz) for name, unit, _ in signals],
        [samples.astype(np.float32) for _, _, samples in signals],
        metadata={"simulated": "true", "notes": notes},
        findings=[StoredFinding(**vars(finding)) for finding in response.findings],
    )
    with atomic_path(path, inputs=inputs) as scratch:
        write(recording, scratch)
    if path.suffix.lower() == ".parquet":
        return []
    return [Finding("label_not_stored", "Only a .parquet file can say that it is simulated.", "note")]


def write_campaign(model: "Model", ride: Ride, responses: Sequence[Response], folder: Path) -> Path:
    """A run for each speed, with equal shares of the season, ready for `report` and `compare`."""
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError(folder, "it is not an empty folder", "Choose a new one")
    notes = f"Simulated on {ride.name}. Suspension: {describe(model.suspension)}."
    runs = []
    for number, (speed_kmh, response) in enumerate(zip(ride.speeds_kmh, responses, strict=True), 1):
        name = "Simulated run" if speed_kmh is None else f"Simulated at {speed_kmh:.12g} km/h"
        runs.append(
            {
                "name": name,
                "file": f"run-{number}.parquet",
                "speed_kmh": speed_kmh,
                "surface": ride.name[:200],
            }
        )
        write_run(response, folder / f"run-{number}.parquet", notes)
    names = [name for name, _, _ in responses[0].signals()]
    gauges = [
        {
            "name": name,
            "position_m": gauge.position_m,
            "detail": model.detail(gauge).model_dump(exclude_unset=True),
        }
        for name, gauge in zip(names, model.gauges, strict=False)
    ]
    accelerometers = [
        {"name": f"{mount}_acceleration", "kind": "acceleration", "mount": mount}
        for mount in ("frame", "boom")
    ]
    document = {
        "format_version": 1,
        "sprayer": {"name": model.name, "boom_width_m": round(model.boom.width_m, 6)},
        "test": {"simulated": True, "notes": notes},
        "channels": [*gauges, *accelerometers],
        "runs": runs,
    }
    path = folder / "campaign.toml"
    write_atomically(path, toml_text(document, "Simulated runs, written by `boomlife boom`."))
    return path
