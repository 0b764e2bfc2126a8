"""The forecast of a crack's growth, and the interval between inspections."""

import math
from dataclasses import replace

import numpy as np

from lifecalc.assessment.corrosion import period_at
from lifecalc.assessment.design import Design
from lifecalc.assessment.model import INITIATED_CRACK, LifeModel, Lives, Trials
from lifecalc.assessment.results import CrackOutlook, Inspection
from lifecalc.crack.growth import StageLife
from lifecalc.crack.routes import Crack
from lifecalc.detail import Service

# Two inspections fall within the time a crack can be found, so that one miss is not fatal.
_INSPECTIONS_PER_GROWTH = 2
_FIRST_INSPECTION_SHARE = 1 / 3


def crack_start(model: LifeModel, lives: Lives, service: Service) -> tuple[Crack, float, bool]:
    """The crack that is followed, the reading from which it is, and whether it knows no threshold."""
    if service.crack:
        return service.crack, service.found_hours, False
    if model.adds_growth:
        return INITIATED_CRACK, float(lives.initiation[0]), model.bounds_new_cracks
    # A curve that runs to failure does not say when its crack starts: follow one missed at the last look.
    return Crack(model.detail.detectable_crack_mm), service.inspected_hours or 0.0, False


def forecast_crack(design: Design, lives: Lives) -> CrackOutlook:
    """The course under the recorded load, as far as the size that the whole life's peak makes critical."""
    model, service = design.nominal, design.service
    crack, start_hours, bounded = crack_start(model, lives, service)
    if not model.published:
        model = model.with_peak(max(driver.peak_mpa for driver in design.model.drivers["bound"]))
    hours = float(model.growth_hours(Trials.one(), crack, start_hours, bounded=bounded)[0])
    period = period_at(model.timeline, start_hours + hours)
    growth = model.growth(period, crack, bounded=bounded)
    # On a thinning wall the course is that of the last period, stretched over the whole time.
    stretch = hours / growth.hours if 0 < growth.hours < math.inf else 1.0
    readings = start_hours + growth.elapsed_hours * stretch
    critical = growth.critical
    depth_mm, length_mm = map(float, critical.stage.geometry.depth_and_length_mm(np.array(critical.size_mm)))
    by_depth = model.named_path is None or crack.length_mm is not None
    size_mm = growth.depth_mm if by_depth else growth.size_mm
    if by_depth and crack.depth_mm:  # near the far side of the wall it is grown as if it were through
        size_mm = np.append(crack.depth_mm, size_mm[1:])
    start_mm = float(growth.size_mm[0])
    at_once = StageLife(critical.stage.geometry.name, start_mm, start_mm, 0.0, critical.ends_by)
    stages = growth.stages or (at_once,)
    return CrackOutlook(
        start_mm=float(size_mm[0]),
        known=bool(service.crack),
        growing=math.isfinite(hours),
        current_mm=_size_at(service.hours_used, readings, size_mm) if service.crack else None,
        critical_mm=depth_mm if by_depth else critical.size_mm + critical.stage.offset_mm,
        critical_stage=critical.stage.geometry.name,
        ends_by=critical.ends_by,
        stages=tuple(replace(each, hours=float(each.hours * stretch)) for each in stages),
        hours=readings,
        size_mm=size_mm,
        length_mm=growth.length_mm if by_depth else None,
        critical_length_mm=length_mm if by_depth else None,
        peak_mpa=model.peak_mpa,
    )


def _size_at(hours: float, readings: np.ndarray, size_mm: np.ndarray) -> float:
    return float(size_mm[0] if hours <= readings[0] else np.interp(hours, readings, size_mm))


def next_inspection(design: Design, lives: Lives) -> Inspection:
    model, service = design.nominal, design.service
    detectable_mm, first_hours = model.detail.detectable_crack_mm, None
    if service.crack:
        last_hours, crack = service.found_hours, service.crack
    else:
        last_hours, crack = service.inspected_hours or 0.0, Crack(detectable_mm)
        first_hours = min(float(lives.initiation[0]) * _FIRST_INSPECTION_SHARE, design.hours)
    left = design.model.left_by_crack(Trials.one(), lives.uncracked, crack, last_hours)
    if service.crack:
        left = np.clip(design.hours - last_hours, 0.0, left)
    interval_hours = float(left[0]) / _INSPECTIONS_PER_GROWTH
    due_hours = min(last_hours + interval_hours, max(design.hours, last_hours))
    due_in_hours = due_hours - service.hours_used
    return Inspection(
        detectable_mm, interval_hours, due_hours, max(due_in_hours, 0.0), due_in_hours < 0, first_hours
    )
