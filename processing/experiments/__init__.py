"""Planned experiments: repeats, factorial plans and response surfaces."""

from processing.experiments.analysis import Experiment, Point, analyse_experiment
from processing.experiments.plan import Factor, Plan, full_factorial
from processing.experiments.repeats import (
    CochranTest,
    Outlier,
    StudentInterval,
    cochran_critical,
    cochran_test,
    find_outliers,
    student_interval,
)
from processing.experiments.surface import Adequacy, Surface, Term

__all__ = [
    "Adequacy",
    "CochranTest",
    "Experiment",
    "Factor",
    "Outlier",
    "Plan",
    "Point",
    "StudentInterval",
    "Surface",
    "Term",
    "analyse_experiment",
    "cochran_critical",
    "cochran_test",
    "find_outliers",
    "full_factorial",
    "student_interval",
]
