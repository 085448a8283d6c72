"""Every figure says what it measures, and rescaling follows from that."""

from collections.abc import Sequence
from dataclasses import make_dataclass

import pytest
from other_units import converted
from real_cases import case_with_every_rule

from ucet_teach import InputError, load
from ucet_teach.case import Array
from ucet_teach.case.dimensions import dimensions
from ucet_teach.case.scale import Scale


@pytest.mark.parametrize("kind", [float, Sequence[float], Sequence[tuple[float, float]], Array])
def test_a_figure_without_a_dimension_is_an_error(kind):
    with pytest.raises(TypeError, match="Record.forgotten must say what it measures"):
        dimensions(make_dataclass("Record", [("name", str), ("forgotten", kind)]))


@pytest.mark.parametrize("seed", range(3))
def test_rescaling_agrees_with_a_conversion_written_out_field_by_field(seed):
    case, scale = case_with_every_rule(seed), Scale(power=4, money=32, mass=0.5)
    assert scale.grow(case) == converted(case, *scale)
    assert scale.shrink(scale.grow(case)) == case


@pytest.mark.parametrize(
    "field, cause",
    [("cost_curve", "not one number"), ("name", "not one number"), ("pmax", "mean 'p_max'")],
)
def test_a_column_that_is_not_numeric_is_refused(field, cause):
    with pytest.raises(InputError, match=cause):
        load("three-plants").column(field)
