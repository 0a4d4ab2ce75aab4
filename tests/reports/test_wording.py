import pytest

from qstsp._reports.wording import amount, listed, percent, rounded, visible


@pytest.mark.parametrize(
    ("value", "in_terminal", "in_report"),
    [
        (12500.0, "12500", "12,500"),
        (1234567.891, "1234567.89", "1,234,568"),
        (0.1 + 0.2, "0.3", "0.3"),
        (-12.345678, "-12.3457", "\N{MINUS SIGN}12.35"),
        (0.00123456, "0.00123456", "0.00123"),
        (3e-12, "3e-12", "3e-12"),
        (2e30, "2e+30", "2e+30"),
        (-0.0, "0", "0"),
    ],
)
def test_numbers_read_well_in_any_unit(value, in_terminal, in_report):
    assert (amount(value), rounded(value)) == (in_terminal, in_report)


def test_an_open_gap_never_reads_as_zero():
    assert [percent(share) for share in (0, 1e-9, 0.01234, 1)] == ["0%", "under 0.01%", "1.23%", "100%"]


def test_only_characters_that_act_are_escaped():
    assert visible("a\x1b\r\x85\u202eŁ東\u200c") == "a\\x1b\\r\\x85\\u202eŁ東\u200c"


def test_long_lists_are_cut_short():
    assert [listed(list("abcde"[:k]), 3) for k in (1, 3, 5)] == ["a", "a, b and c", "a, b and 3 more"]
