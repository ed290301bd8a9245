import pytest
import sympy

import exactifs as ei

R = sympy.Rational
POINTS = [(R(0), R(-1, 2)), (R(1, 4), R(3, 1000)), (R(1), R(2, 3))]
CLEAN = "x,y\n0,-0.5\n0.25,3e-3\n1,2/3\n"


@pytest.fixture
def saved(tmp_path):
    def saved(content):
        path = tmp_path / "data.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return saved


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        *[
            CLEAN.encode(code)
            for code in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
        ],
        ("Größe €\n" + CLEAN).encode("cp1252"),
        *[CLEAN.replace("\n", end) for end in ("\r\n", "\r", "\n\n", ",,\n")],
        CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace(",", "\t").replace(".", ","),
        CLEAN.replace(",", "   ").replace("-0", "−0"),
        "Measured in 2024, by us\n\n# a comment\n" + CLEAN + "\x1a",
        'sep=,\n"x","y"\n"0","-0,5"\n"0,25","0,003"\n"1","2/3"',
        CLEAN.partition("\n")[2],
    ],
)
def test_variants_of_one_file(saved, content):
    assert ei.read_points(saved(content)) == POINTS


@pytest.mark.parametrize(
    "content",
    [
        "1\n0.5\n3/8\n",
        "1, 1/2, 0.375",
        "g\n1\n0,5\n0,375\n",
        "n;g\n0;1\n1;0,5\n2;3/8",
        "2,3/8\n0,1\n1,.5",
    ],
)
def test_moment_lists(saved, content):
    assert ei.read_moments(saved(content)) == [1, R(1, 2), R(3, 8)]


def test_exports_read_back(saved):
    cantor, fern = ei.moments(ei.catalogue["cantor"], 210), ei.moments(ei.catalogue["fern"], 2)
    assert ei.read_moments(saved(cantor.to_csv())) == list(cantor)
    assert ei.read_moments(saved(fern.to_csv())) == dict(fern.items())


@pytest.mark.parametrize(
    "content, cause",
    [
        ("x,y\n0,1.5\n1,abc\n", "line 3: 'abc'"),
        ("0.5,abc\n1,2\n", "line 1: 'abc'"),
        ("nan,1\n1,2.5\n", "line 1: 'nan'"),
        ("0,1.5\n1\n", "line 2: a value is missing"),
        ("0,5\n0,25\n", "line 1: 0,5 may be two numbers"),
        ("1.234;2,5\n", "decimal point"),
        ("1/0\n", "line 1.*zero"),
        ("x,y\n", "no rows"),
        (b"PK\x03\x04\x00\x00\x08\x00\x01\x02\x03\x04\x05\x06", "not a text file"),
    ],
)
def test_messages_name_the_cause_and_the_line(saved, content, cause):
    with pytest.raises(ei.InputError, match=cause):
        ei.read_points(saved(content))


def test_missing_and_oversized_files(tmp_path):
    with pytest.raises(ei.InputError, match="cannot read"):
        ei.read_points(tmp_path / "none.csv")
    with (tmp_path / "big.csv").open("wb") as file:
        file.truncate(10**9)
    with pytest.raises(ei.LimitError, match="too large"):
        ei.read_points(tmp_path / "big.csv")


def test_columns_headed_y_and_x_are_put_in_order(tmp_path):
    (tmp_path / "a.csv").write_text("Y;X\n5;1\n7;2\n")
    assert ei.read_points(tmp_path / "a.csv") == [(1, 5), (2, 7)]
