"""Calibrate a strain-gauge bridge from its gauge factor or with a shunt resistor."""

from dataclasses import replace
from typing import Annotated, Any, get_args

import typer

from boomlife.commands.options.reading import PlotOption
from boomlife.commands.output import calibration as output
from boomlife.errors import InputError
from boomlife.terminal import Outcome
from calibration import Bridge
from calibration.bridge import Wiring
from calibration.converter import mv_per_v_per_reading
from calibration.sensor import Sense


def command(
    wiring: Annotated[
        Wiring, typer.Argument(metavar="WIRING", help=f"The active arms: {', '.join(get_args(Wiring))}.")
    ],
    gauge_factor: Annotated[float, typer.Option(help="The gauge factor on the data sheet.")],
    poisson: output.PoissonOption = 0.3,
    modulus: Annotated[
        float | None, typer.Option(help="In MPa: calibrate to stress, not microstrain.")
    ] = None,
    reading_unit: output.ReadingUnitOption = None,
    volts_per_count: output.VoltsPerCountOption = None,
    excitation_v: Annotated[
        float | None, typer.Option("--excitation", help="Across the bridge, in volts.")
    ] = None,
    gain: Annotated[float | None, typer.Option(help="The amplifier's whole gain.")] = None,
    zero: output.ZeroOption = None,
    gauge_ohm: Annotated[float | None, typer.Option(help="The gauge's resistance.")] = None,
    shunt_ohm: Annotated[float | None, typer.Option(help="Give the strain that this shunt imitates.")] = None,
    microstrain: Annotated[
        float | None, typer.Option(help="Give the shunt that imitates this strain.")
    ] = None,
    shunted: Annotated[
        float | None, typer.Option(help="The reading with the shunt on; needs --zero.")
    ] = None,
    shunt_imitates: Annotated[
        Sense, typer.Option(help="Compression across the gauge, tension across a neighbouring arm.")
    ] = "compression",
    out: output.OutOption = None,
    plot: PlotOption = None,
) -> Outcome:
    """Size a bridge's shunt, and calibrate the bridge from its data sheet or from the shunt's reading."""
    bridge = Bridge(wiring, gauge_factor, poisson)
    figures: dict[str, Any] = {
        "bridge_factor": bridge.factor,
        "microstrain_per_mv_per_v": bridge.microstrain_per_mv_per_v,
        **_shunt_figures(bridge, gauge_ohm, shunt_ohm, microstrain),
    }
    has_converter = any(each is not None for each in (reading_unit, volts_per_count, excitation_v))
    calibration = None
    if shunted is not None:
        if gauge_ohm is None or shunt_ohm is None or zero is None or has_converter:
            cure = "Give --gauge-ohm, --shunt-ohm and --zero, and nothing about the converter or excitation"
            raise InputError("--shunted", "a shunt calibrates the whole chain from two readings", cure)
        calibration = bridge.shunt_calibration(
            gauge_ohm=gauge_ohm, shunt_ohm=shunt_ohm, unshunted=zero, shunted=shunted, imitates=shunt_imitates
        )
    elif has_converter or out or plot or any(each is not None for each in (modulus, gain, zero)):
        ratio = mv_per_v_per_reading(reading_unit, volts_per_count, gain, excitation_v)
        calibration = bridge.calibration(
            mv_per_v_per_reading=ratio, zero=output.zero_of(zero, volts_per_count)
        )
    if calibration:
        calibration = replace(calibration, gain=gain)
        if modulus is not None:
            calibration = calibration.as_stress(modulus_mpa=modulus)
    return output.finish_calibration(calibration, figures, out, plot)


def _shunt_figures(
    bridge: Bridge, gauge_ohm: float | None, shunt_ohm: float | None, microstrain: float | None
) -> dict[str, float]:
    if gauge_ohm is None and shunt_ohm is None and microstrain is None:
        return {}
    if gauge_ohm is not None and microstrain is not None and shunt_ohm is None:
        shunt_ohm = bridge.shunt_ohm(gauge_ohm=gauge_ohm, microstrain=microstrain)
    elif gauge_ohm is None or shunt_ohm is None or microstrain is not None:
        cure = "Give --gauge-ohm, and either --shunt-ohm or --microstrain"
        raise InputError("the shunt", "it is not fully described, or described twice", cure)
    return {
        "shunt_ohm": shunt_ohm,
        "shunt_microstrain": bridge.shunt_microstrain(gauge_ohm=gauge_ohm, shunt_ohm=shunt_ohm),
        "shunt_mv_per_v": bridge.shunt_mv_per_v(gauge_ohm=gauge_ohm, shunt_ohm=shunt_ohm),
    }
