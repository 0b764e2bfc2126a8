"""Cross-checks of the counted life: from the records' spectra, and from their peak and frequency."""

import math
from dataclasses import replace

import numpy as np

from lifecalc.assessment.duty import Duty
from lifecalc.assessment.model import LifeModel, Trials
from lifecalc.assessment.results import ConstantAmplitude, SpectralCheck
from lifecalc.checks import reciprocal
from lifecalc.detail import Detail, Service
from lifecalc.exposure import Exposure, StressSpectrum
from lifecalc.sn.spectral import SPECTRAL_METHODS, SpectralMoments, spectral_cycles
from processing.cycles import Cycles

PUBLISHED_RATIO = 0.1
_KEPT_VARIANCE = 0.999
_GAUSSIAN_WITHIN = 0.5
_SIGNIFICANT_DAMAGE = 0.2  # of the most damaging record's
_SWING_SHARE = 0.1  # of the largest range


def _vibrates(spectrum: StressSpectrum | None) -> bool:
    return spectrum is not None and 0 < float(spectrum.density[1:].sum()) < math.inf


def _band_moments(spectrum: StressSpectrum) -> SpectralMoments:
    """Without the faint top of the band: converter noise there would rule the fourth moment."""
    variance = np.cumsum(spectrum.density)
    lines = int(np.searchsorted(variance, _KEPT_VARIANCE * variance[-1])) + 3
    return SpectralMoments.of(spectrum.frequency_hz[:lines], spectrum.density[:lines])


def _departure(spectrum: StressSpectrum) -> float:
    """From a Gaussian's skewness and kurtosis."""
    return max(abs(spectrum.skewness), abs(spectrum.kurtosis - 3))


def spectral_check(model: LifeModel) -> SpectralCheck | None:
    spectra = [
        spectrum for duty in model.working if (spectrum := duty.exposure.spectrum) and _vibrates(spectrum)
    ]
    if len(spectra) < len(model.working) or model.detail.material.strain_life:
        return None
    rates = dict.fromkeys(SPECTRAL_METHODS, 0.0)
    for duty, spectrum in zip(model.working, spectra, strict=True):
        moments = _band_moments(spectrum)
        expected = [spectral_cycles(moments, method, mean_mpa=spectrum.mean_mpa) for method in rates]
        # The methods share their ranges, and differ in the counts.
        loaded = expected[0].scaled(1.0, -duty.static_stress_mpa)
        endurance = model.endurance(model.entering_stress_mpa(loaded), duty.medium)
        for method, cycles in zip(rates, expected, strict=True):
            rates[method] += duty.share * 3600 * float((cycles.count / endurance).sum())
    damage_rates = [rate for duty, rate in zip(model.duties, model.damage_rates, strict=True) if duty.share]
    departures = [
        _departure(spectrum) if damage_rate >= _SIGNIFICANT_DAMAGE * max(damage_rates) else -1.0
        for spectrum, damage_rate in zip(spectra, damage_rates, strict=True)
    ]
    worst = int(np.argmax(departures))
    counted, narrow, dirlik, tovo = (
        model.detail.miner_limit * reciprocal(rate) for rate in (sum(damage_rates), *rates.values())
    )
    name = model.working[worst].exposure.name
    return SpectralCheck(
        counted, narrow, dirlik, tovo, departures[worst] <= _GAUSSIAN_WITHIN, spectra[worst].kurtosis, name
    )


def one_amplitude_model(
    peak_mpa: float, ratio: float, frequency_hz: float, detail: Detail, season_hours: float
) -> LifeModel:
    cycle = Cycles(np.array([peak_mpa * (1 - ratio)]), np.array([peak_mpa * (1 + ratio) / 2]), np.ones(1))
    return LifeModel.of([Exposure(cycle, 1 / frequency_hz)], detail, season_hours, published=True)


def _swing_frequency_hz(duty: Duty) -> float:
    """The strongest line of the spectrum, or without one the rate of the larger cycles."""
    spectrum, cycles = duty.exposure.spectrum, duty.cycles
    if spectrum is None or not _vibrates(spectrum):
        return (
            float(cycles.count[cycles.range >= _SWING_SHARE * cycles.max_range].sum())
            / duty.exposure.duration_s
        )
    strongest = 1 + int(np.argmax(spectrum.density[1:]))
    around = slice(max(strongest - 2, 1), strongest + 3)
    return float(np.average(spectrum.frequency_hz[around], weights=spectrum.density[around]))


def constant_amplitude_figure(model: LifeModel, service: Service) -> ConstantAmplitude | None:
    """From the record with the highest peak: St3 at the published ratio, other curves at the measured."""
    duty = max(model.working, key=lambda each: each.cycles.peak.max(initial=-math.inf))
    peak_mpa, frequency_hz = float(duty.cycles.peak.max(initial=0.0)), _swing_frequency_hz(duty)
    if not (peak_mpa > 0 and frequency_hz > 0 and duty.cycles.max_range):
        return None
    by_peak = replace(model, published=True).on_published_line
    ratio = PUBLISHED_RATIO if by_peak else 1 - duty.cycles.max_range / peak_mpa
    detail = replace(model.detail, medium=duty.medium, static_stress_mpa=0.0)
    steady = one_amplitude_model(peak_mpa, ratio, frequency_hz, detail, service.season_hours)
    # A clean inspection would lift this figure to its own date, and hide what the method says.
    lives = steady.lives(Trials.one(), replace(service, inspected_hours=None))
    initiation, growth, life = steady.stated_hours(lives)
    return ConstantAmplitude(
        peak_mpa, ratio, frequency_hz, duty.medium, initiation, growth, life, life / service.season_hours
    )
