"""Planned experiments: repeats, factorial plans and response surfaces."""

from processing.experiments.analysis import Experiment, analyse_experiment
from processing.experiments.plan import Plan, full_factorial
from processing.experiments.repeats import cochran_critical, cochran_test, find_outliers, student_interval
from processing.experiments.surface import Surface

__all__ = [
    "Experiment",
    "Plan",
    "Surface",
    "analyse_experiment",
    "cochran_critical",
    "cochran_test",
    "find_outliers",
    "full_factorial",
    "student_interval",
]
