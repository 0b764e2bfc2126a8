"""Every kind of warning in the source either asks for a margin, or is known to leave a pass standing."""

import ast
import functools
from pathlib import Path

from boomlife.version import PACKAGES
from lifecalc.assessment.suppositions import FINDING_KINDS
from lifecalc.assessment.verdict import LIFE_OVERSTATED_BY

ROOT = Path(__file__).parents[2]
LEAVE_A_PASS = {
    "the fault adds cycles or speeds a crack, so the life is too short": """
        spikes mains_hum noise_burst time_jump_back long_format rosette_sign_jumps cycles_scale
        channel_count_contradicted stress_measure_assumed""",
    "less is read and its time is left out too, and the design life allows for a short record": """
        short_record few_damaging_cycles below_cut_off truncated time_gap counter_gap partial_frame
        data_skipped lines_skipped footer further_table header_repeated capture_unfinished stream_ended
        layout_changed instrument_message""",
    "the samples become invalid, and `dropouts` or `dead_channel` asks for the margin": """
        gaps_bridged corrupt_words marked_invalid rows_damaged cells_unreadable invalid_marker""",
    "the design life allows for it": """
        weak_fit readings_dropped crack_not_growing growth_law_borrowed published_growth
        yields_before_fracture life_used_up crack_critical estimate_unchecked gauge_not_used""",
    "it is tried at its worse, and becomes critical where it could lose the pass": """
        static_stress_missing compressive_mean transition_unstated medium_estimated
        life_rests_on_inspection run_without_duty cracked_early place_unobservable
        place_without_static_stress
        work_state_constant""",
    "a critical finding comes with it wherever a life depends on it": """
        clock_offset_unknown clock_offset_contradicted track_partial track_not_used table_without_signs""",
    "it states a reading or an assumption, which the user must check": """
        unit_assumed number_format header_ignored time_unusable channel_count_inferred channel_order
        zeroed channel_missing calibration_table column_guessed run_outs_guessed work_state_guessed
        track_damaged track_left_out track_time_order fixes_lost track_speed table_columns_unused
        table_without_headings close_frequencies force_direction_differs setting_ignored
        cut_outside_record certificate_expired""",
    "it concerns another result than a verdict": """
        inspection_impractical uneven_as_even segments_skipped no_modes steady_tone nothing_cut
        invalid_bridged damage_added missing_trials outlying_trial unequal_variances outside_plan
        inadequate_surface tail_fits_poorly poor_transmission far_point heights_invalid height_constant
        tip_strike not_steady limits_cost_life limits_passed_elsewhere units_unmatched low_coherence
        unit_converted span_outside span_outside_record slow_sway_missing track_gauge_gaps no_isolation
        invalid_samples mass_assumed detail_assumed stress_table_limits to_fill_in file_left_out
        file_unreadable file_set_aside list_assumed list_not_applied list_heading list_row list_differs
        live_view assumptions_differ gauge_unmatched picture_not_used photo_of_unknown_gauge""",
}


def _argument(call, place, name):
    return call.args[place] if len(call.args) > place else {k.arg: k.value for k in call.keywords}.get(name)


def _may_warn(call):
    severity = _argument(call, 2, "severity")
    choices = [severity.body, severity.orelse] if isinstance(severity, ast.IfExp) else [severity]
    return not all(getattr(each, "value", None) in ("note", "critical") for each in choices)


@functools.cache
def warning_kinds():
    """As written in the source. A finding that only passes on another's kind is left out."""
    paths = (path for package in PACKAGES for path in (ROOT / package).rglob("*.py"))
    nodes = (node for path in paths for node in ast.walk(ast.parse(path.read_text("utf-8"))))
    calls = (
        node for node in nodes if isinstance(node, ast.Call) and ast.unparse(node.func).endswith("Finding")
    )
    kinds = (_argument(call, 0, "kind") for call in calls if _may_warn(call))
    return {ast.unparse(kind).strip("'") for kind in kinds if kind and getattr(kind, "attr", "") != "kind"}


def test_every_kind_of_warning_is_settled_once():
    made = warning_kinds() - {"FINDING_KINDS[thing]"} | set(FINDING_KINDS.values())
    settled = [*LIFE_OVERSTATED_BY, *" ".join(LEAVE_A_PASS.values()).split()]
    assert sorted(settled) == sorted(made), "give it a margin in verdict.py, or a reason here"


def test_the_warnings_that_ask_for_a_margin_are_documented():
    page = (ROOT / "docs" / "methods" / "verdict.md").read_text(encoding="utf-8")
    assert [kind for kind in LIFE_OVERSTATED_BY if f"`{kind}`" not in page] == []
