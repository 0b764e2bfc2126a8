"""The options that say what shakes the boom."""

import functools
import operator
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

import typer

from boomlife.commands.options.groups import given
from boomlife.commands.options.numbers import parse_interval
from boomlife.errors import InputError, did_you_mean
from boomlife.modelling.ride import Ride, measured_ride
from boomlife.signals.opening import Reading
from boomsim import (
    Chassis,
    FrameMotion,
    Waves,
    manoeuvre,
    random_ground,
    sine_ground,
    single_bump,
)
from boomsim.errors import require_within
from boomsim.frame import MAX_DURATION_S
from boomsim.ground import PUBLISHED_SPEED_KMH
from processing.cleaning import Cleaning

MAX_SPEEDS = 12
STRESS_GROUND = "iso8608:B"
_GROUNDS = ("sine", "manoeuvre", "bump", *(f"iso8608:{letter}" for letter in "abcdefgh"))
_SETTING_OFF_S = 2.0
_LEAD_IN_S = 10.0
# The options that mean something only with one of these inputs.
_NEEDS = {
    "bump_length_m": ("sine", "bump"),
    "heave_m": ("sine",),
    "roll_rad": ("sine",),
    "bump_height_m": ("bump",),
    "both_wheels": ("bump",),
    "speed_kmh": ("sine", "bump", "iso8608"),
    "duration": ("sine", "bump", "iso8608", "manoeuvre"),
    "seed": ("iso8608",),
    "window": ("frame",),
    "roll_channel": ("frame",),
    "roll_scale": ("frame",),
    "cutoff": ("frame",),
}

_option = functools.partial(typer.Option, rich_help_panel="What shakes the boom")


@dataclass(frozen=True)
class RideOptions:
    ground: Annotated[
        list[str] | None,
        _option(
            metavar="KIND",
            help="sine, manoeuvre, bump, or iso8608:A (smooth) to iso8608:H. Repeat to add them up.",
        ),
    ] = None
    speed_kmh: Annotated[
        list[float] | None, _option(metavar="KM/H", help="The driving speed. Default: about 12 (3.33 m/s).")
    ] = None
    duration: Annotated[float | None, _option(help="Seconds of each run.")] = None
    seed: Annotated[int | None, _option(help="Chooses the random ground.")] = None
    bump_length_m: Annotated[
        float | None, _option(help="Half a wave of sine ground, or the whole single bump. Default: 1.66.")
    ] = None
    heave_m: Annotated[float | None, _option(help="Heave amplitude of sine ground. Default: 0.05.")] = None
    roll_rad: Annotated[float | None, _option(help="Roll amplitude of sine ground. Default: 0.052.")] = None
    bump_height_m: Annotated[float | None, _option(help="Negative for a hole. Default: 0.1.")] = None
    both_wheels: Annotated[bool | None, _option("--both-wheels", help="Both wheels meet the bump.")] = None
    frame_file: Annotated[
        Path | None, _option(help="A recording whose --channel is the frame's upward acceleration.")
    ] = None
    window: Annotated[
        str | None, _option(metavar="START:END", help="The seconds of --frame-file to use.")
    ] = None
    roll_channel: Annotated[str | None, _option(help="The frame's roll rate in --frame-file.")] = None
    roll_scale: Annotated[float | None, _option(help="deg/s per count of --roll-channel.")] = None
    cutoff: Annotated[
        float | None, _option(metavar="HZ", help="Lowest frequency kept of --frame-file. Default: 0.2.")
    ] = None

    @property
    def inputs(self) -> list[Path]:
        return [self.frame_file] if self.frame_file else []

    @property
    def speeds_kmh(self) -> tuple[float, ...]:
        speeds_kmh = tuple(dict.fromkeys(self.speed_kmh or [PUBLISHED_SPEED_KMH]))
        require_within("number of speeds", len(speeds_kmh), 1, MAX_SPEEDS)
        return speeds_kmh

    @property
    def waves(self) -> Waves:
        sizes = given(heave_amplitude_m=self.heave_m, roll_amplitude_rad=self.roll_rad)
        return Waves(**sizes, **given(bump_length_m=self.bump_length_m))

    def grounds(self, default: str) -> list[str]:
        if self.frame_file and self.ground:
            raise InputError(
                "--ground", "--frame-file already says how the frame moves", "Give only one of them"
            )
        grounds = (
            [] if self.frame_file else list(dict.fromkeys(each.lower() for each in self.ground or [default]))
        )
        for ground in grounds:
            if ground not in _GROUNDS:
                raise InputError(
                    "--ground", f"{ground!r} is unknown", did_you_mean(ground, _GROUNDS).rstrip("?")
                )
        kinds = {ground.partition(":")[0] for ground in grounds} or {"frame"}
        for name, needs in _NEEDS.items():
            if getattr(self, name) is not None and kinds.isdisjoint(needs):
                cure = "--frame-file" if needs == ("frame",) else f"--ground {' or '.join(needs)}"
                raise InputError(
                    f"--{name.replace('_', '-')}", "it has no effect here", f"Remove it, or use {cure}"
                )
        return grounds

    def build(
        self,
        reading: Reading,
        chassis: Chassis,
        *,
        default_ground: str,
        default_duration_s: float,
        settled: bool,
    ) -> Ride:
        """With `settled`, the sprayer sets off gently before the run; without, the boom starts at rest."""
        grounds = self.grounds(default_ground)
        if self.frame_file:
            cleaning = Cleaning(windows_s=(parse_interval("--window", self.window),) if self.window else ())
            source, channels = reading.open(self.frame_file), (reading.channel, self.roll_channel)
            return measured_ride(
                source, channels, self.roll_scale, cleaning, **given(highpass_hz=self.cutoff)
            )
        if reading != Reading():
            raise InputError(
                "--frame-file", "reading options were given without it", "Add it, or remove them"
            )
        lead_in_s = _LEAD_IN_S if settled else 0.0
        duration_s = default_duration_s if self.duration is None else self.duration
        require_within("duration", duration_s, 1, MAX_DURATION_S / len(self.speeds_kmh) - lead_in_s, "s")
        frames = []
        for speed_kmh in self.speeds_kmh:
            parts = (self._motion(ground, speed_kmh, duration_s, lead_in_s, chassis) for ground in grounds)
            frame = functools.reduce(operator.add, parts)
            frames.append(frame.eased_in(_SETTING_OFF_S) if settled else frame)
        speeds_kmh = (None,) if grounds == ["manoeuvre"] else self.speeds_kmh
        name = " + ".join(f"ISO 8608 class {each[-1].upper()}" if ":" in each else each for each in grounds)
        return Ride(name, speeds_kmh, tuple(frames), lead_in_s)

    def for_stress(self, reading: Reading, chassis: Chassis) -> Ride:
        """A settled ride that is long enough to count cycles on."""
        return self.build(reading, chassis, default_ground=STRESS_GROUND, default_duration_s=60, settled=True)

    def _motion(
        self, ground: str, speed_kmh: float, duration_s: float, lead_in_s: float, chassis: Chassis
    ) -> FrameMotion:
        duration_s += lead_in_s
        if ground == "sine":
            return sine_ground(speed_kmh, duration_s, waves=self.waves)
        if ground == "manoeuvre":
            return manoeuvre(duration_s)
        if ground == "bump":
            bump = given(
                height_m=self.bump_height_m, length_m=self.bump_length_m, both_wheels=self.both_wheels
            )
            return single_bump(speed_kmh, duration_s, at_s=lead_in_s + 1, chassis=chassis, **bump)
        return random_ground(ground[-1], speed_kmh, duration_s, seed=self.seed or 0, chassis=chassis)
