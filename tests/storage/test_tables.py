from functools import partial
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bigfft.storage.formats.text import tables
from bigfft.storage.formats.text.parsing import is_text
from bigfft.storage.formats.text.writing import write_table

read_table = partial(tables.read_table, is_function=True)
EXPECTED = [[0.001, 1500.25], [0.5, -2.0], [3.0, 4e-120]]
PLAIN = "k,P\n0.001,1500.25\n0.5,-2\n3,4e-120\n"


def read(text, encoding="utf-8", **keywords):
    Path("table").write_bytes(text.encode(encoding))
    return read_table(Path("table"), **keywords).values.tolist()


@pytest.mark.parametrize(
    "text",
    [
        PLAIN,
        PLAIN.replace("\n", "\r\n"),
        PLAIN.replace("\n", "\r").replace(",", "\t"),
        PLAIN.replace(",", ";").replace(".", ","),
        PLAIN.replace(",", "  ").replace(".", ","),
        PLAIN.replace(",", ", "),
        "0,001\t1\u00a0500,25\n0,5\t-2\n3\t4e-120",
        ",k,P\n5,0.001,1500.25\n7,0.5,-2\n8,3,4e-120\n",
        '"k" "P"\n"1" 0.001 1500.25\n"2" 0.5 -2\n"3" 3 4e-120\n',
        "k,P,label\n0.001,1500.25,run 1\n0.5,-2,b\n3,4e-120,c\n",
        "Run 3\n0.001 1500.25\n0.5 -2\n3 4e-120",
        "sep=;\n" + PLAIN.replace(",", ";"),
        "Spectrum at z = 0.5, run 3\n,,\n" + PLAIN.replace("\n", ",,\n") + ",,\n\n",
        '"k","P"\n"0.001","1,500.25"\n"0.5","\u22122"\n"3","4E-120"',
        '"0,001","1.500,25"\n"0,5","-2"\n"3","4E-120"',
        "# 1:k 2:P\n  1.0D-3  +1.50025d+03 # a remark\n  .5  -2.\n% another\n  3.0E+00  0.4-119\n",
        ",k,P\n0,0.001,1500.25\n1,0.5,-2\n2,3,4e-120\n",
    ],
)
def test_ordinary_spellings_give_the_same_numbers(text):
    assert read(text) == EXPECTED


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_ordinary_encodings_give_the_same_numbers(encoding):
    assert read("# Größe in µm\n" + PLAIN, encoding) == EXPECTED
    assert is_text(Path("table"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1,500;2\n2,500;3\n", "line 1.*ambiguous.*--decimal"),
        ("1,5;2\n2.5;3\n", "one decimal mark"),
        ("k P\n1 nan\n2 3\n4 5\n", "line 2 has 'nan'"),
        ("1.O 2\n2 3\n4 5\n", "line 1 has '1.O'"),
        ("1,2\n3,\n5,6\n", "line 2 has no value in column 1"),
        ("1,2\n3,#N/A\n5,6\n", "line 2 has '#N/A'"),
        ("1 2\n3 4\nTotal 6\n", "line 3"),
        ("k,P\nNaN,1.5\n2,3\n4,5\n", "line 2 has 'NaN'"),
        ("k,P\nabout,1.5\n2,3\n4,5\n", "line 2 has 'about'"),
        ("k,P\n0.05,\n0.1,\n2,3\n4,5\n", "line 2 has no value"),
        ("r;f\n1;12.500\n8;950\n", "ambiguous"),
        ("1 2\n3 10²\n4 5\n", "line 2"),
        ("1\n2\n", "two or more numbers"),
    ],
)
def test_doubt_is_named_with_its_line(text, message):
    with pytest.raises(ValueError, match=message):
        read(text)


def test_the_decimal_mark_can_be_given():
    assert read("1,500;2\n2,500;3\n", decimal=",") == [[1.5, 2], [2.5, 3]]
    assert read("1,500;2\n2,500;3\n", decimal=".") == [[1500, 2], [2500, 3]]


@given(
    st.lists(st.tuples(*[st.floats(allow_nan=False, allow_infinity=False)] * 2), min_size=1),
    st.sampled_from(["csv", "tsv", "txt"]),
)
def test_what_is_written_reads_back_exactly(rows, suffix):
    write_table(Path(f"t.{suffix}"), f".{suffix}", ["x", "y"], [np.array(rows).T])
    assert np.array_equal(read_table(Path(f"t.{suffix}")).values, rows)


@settings(max_examples=400)
@given(st.text('0123456789.,;eD+- \t\n"#x').map(str.encode) | st.binary())
def test_any_bytes_are_a_finite_table_or_a_clear_error(data):
    Path("table").write_bytes(data)
    try:
        table = read_table(Path("table")).values
    except ValueError as error:
        assert str(error).startswith("table") and "\n" not in str(error)
    else:
        assert table.shape[1] >= 2 and np.isfinite(table).all()


def test_a_counting_grid_is_kept_and_columns_can_be_chosen_or_filled():
    assert read("Beam profile\n1 5 6\n2 7 8\n") == [[1, 5, 6], [2, 7, 8]]
    assert read("1,5,6\n2,7,nan\n3,8,9\n", columns=(0, 1)) == [[1, 5], [2, 7], [3, 8]]
    assert read("1,5\n2,nan\n3,8\n", fill=0) == [[1, 5], [2, 0], [3, 8]]
