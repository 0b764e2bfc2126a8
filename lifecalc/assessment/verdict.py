"""The one place that decides a verdict, for a place on a boom and for a whole machine."""

import math
from collections.abc import Iterable, Sequence
from typing import Literal

from boomcore.findings import Finding

Verdict = Literal["pass", "fail", "unknown"]

_UNKNOWN = math.inf
# A critical finding always withholds a pass, and a note never does. A warning of one of these kinds says that
# the life may be too long, by up to this factor, so a pass needs that much margin. Any other kind of warning
# needs a reason in tests/lifecalc/test_warning_kinds.py why it leaves a pass standing.
_KINDS_BY_FACTOR = {
    # Not said by the user; or the scale, the clock, the channel or a model's shape is in doubt.
    _UNKNOWN: "curve_not_chosen repaired no_detail crack_found flat_sn_line calibrated_twice scale_unknown "
    "dead_channel signal_filtered_out header_skipped time_unit time_column_guessed rate_mismatch "
    "angle_in_radians",
    # A gauge at 70 % of its gain, a machine that stood for most of the record, a lost mean tension,
    # or work in the season's logs that no run holds.
    4.0: "gain_change idle_time file_unwritten mean_stress_removed band_not_covered transport_not_logged",
    # The peaks, the mean or the curve are uncertain.
    2.0: "undersampled time_jitter rate_contradicted spikes_removed calibration_zero reversed_polarity "
    "outside_calibration constants_estimated repeated_recording damage_filtered_out split_approximate "
    "gauge_factor_assumed word_layout_inferred "
    # Of a recording that a model made.
    "tight_bend direct_stress_left_out large_deflection tube_wall_stress force_direction_assumed "
    "gauge_error_magnified mode_undersampled cycle_not_closed wheels_leave_ground roll_not_measured",
    # A small part of the load is missing, or the mean is a little out.
    1.12: "gate dropouts stuck_channel suspect_calibration_point rate_overridden drift bad_frames "
    "capture_damaged motion_bridged rows_lost",
}
LIFE_OVERSTATED_BY = {kind: factor for factor, kinds in _KINDS_BY_FACTOR.items() for kind in kinds.split()}
# The gauges are mixed, so a failure is unproven too.
_MEANINGLESS = {"channel_count_contradicted", "channel_order"}
RECORD_TOO_SHORT = "record_too_short"


def _doubts(findings: Iterable[Finding]) -> dict[str, Finding]:
    return {f.kind: f for f in findings if f.severity == "warning" and f.kind in LIFE_OVERSTATED_BY}


def margin_asked_by(findings: Iterable[Finding]) -> float:
    """The factor on the target that outweighs those of the warnings that any margin can."""
    factors = (LIFE_OVERSTATED_BY[kind] for kind in _doubts(findings))
    return math.prod(factor for factor in factors if factor != _UNKNOWN)


def withholding(life_hours: float, target_hours: float, findings: Iterable[Finding]) -> list[Finding]:
    """The warnings that together could take a passing life below its target."""
    if not life_hours >= target_hours:
        return []
    doubts = list(_doubts(findings).values())
    unknown = [each for each in doubts if LIFE_OVERSTATED_BY[each.kind] == _UNKNOWN]
    return unknown or (doubts if life_hours < target_hours * margin_asked_by(doubts) else [])


def verdict(life_hours: float, target_hours: float, findings: Iterable[Finding] = ()) -> Verdict:
    """Judge a design life against its target.

    Parameters
    ----------
    life_hours : float
        The design life in hours. NaN is unknown.
    target_hours : float
        The life in hours that passes.
    findings : iterable of Finding
        The findings that bear on the life.

    Returns
    -------
    {"pass", "fail", "unknown"}
        A life below the target fails, unless a longer record could lift it or the channels were mixed up.
        Any other passes, unless a finding is critical, or warns of an error that could use up the margin.

    Examples
    --------
    >>> verdict(5000, 3850), verdict(5000, 3850, [Finding("clipping", "Peaks are cut off.", "critical")])
    ('pass', 'unknown')
    """
    findings = list(findings)
    critical = {each.kind for each in findings if each.severity == "critical"}
    if life_hours < target_hours:
        return "unknown" if critical & {*_MEANINGLESS, RECORD_TOO_SHORT} else "fail"
    doubtful = math.isnan(life_hours) or critical or withholding(life_hours, target_hours, findings)
    return "unknown" if doubtful else "pass"


def machine_verdict(places: Sequence[Verdict], findings: Iterable[Finding] = ()) -> Verdict:
    """A machine fails with any of its places, and passes only if all do and the test as a whole is sound."""
    if "fail" in places:
        return "fail"
    return verdict(math.inf, 0.0, findings) if set(places) == {"pass"} else "unknown"
