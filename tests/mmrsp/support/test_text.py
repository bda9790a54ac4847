from hypothesis import given
from hypothesis import strategies as st

from mmrsp.support.text import guard, unguard


@given(st.text("'=+-@ \ta", max_size=5))
def test_a_guarded_name_is_no_formula_and_comes_back(name):
    assert not guard(name).lstrip().startswith(tuple("=+-@"))
    assert unguard(guard(name)) == name
