from dataclasses import fields

import pytest
from pydantic import ValidationError

from boomlife.campaign.cleaning import CleaningSettings
from processing.cleaning import Cleaning


def test_a_campaign_can_set_every_field():
    assert list(CleaningSettings.model_fields) == [field.name for field in fields(Cleaning)]
    assert CleaningSettings().build() == Cleaning()


@pytest.mark.parametrize("windows_s", [[10, 50], [[10, 50]]])
def test_one_window_needs_no_outer_brackets(windows_s):
    assert CleaningSettings(windows_s=windows_s).build() == Cleaning(windows_s=((10, 50),))


def test_impossible_settings_are_refused_on_loading():
    with pytest.raises(ValidationError, match="leave nothing"):
        CleaningSettings(highpass_hz=10, lowpass_hz=5)
