import inspect
import typing

import lifecalc


def _own_classes(hint):
    if inspect.isclass(hint) and hint.__module__.startswith("lifecalc"):
        yield hint
    for argument in typing.get_args(hint):
        yield from _own_classes(argument)


def test_every_type_in_a_public_signature_or_result_is_public():
    public = [getattr(lifecalc, name) for name in lifecalc.__all__]
    annotated = [each for each in public if inspect.isclass(each) or inspect.isfunction(each)]
    hints = [hint for each in annotated for hint in typing.get_type_hints(each).values()]
    used = {each.__name__ for hint in hints for each in _own_classes(hint)}
    assert "CrackOutlook" in used
    assert used <= set(lifecalc.__all__)
