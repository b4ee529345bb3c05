"""Tables as researchers save them give the clean result, or a message that names the cell."""

import pytest

import swarmsweep as sw
from swarmsweep.claims.audit import _COLUMNS, _row
from swarmsweep.claims.names import versions_named
from swarmsweep.readers.numerals import read_numeral
from swarmsweep.readers.printed import read_printed_tables

CLEAN = """\
problem,algorithm,best,worst,mean,std
himmelblau/v1,ε-PSO,-30665.539,-30665.50,-30665.52,1.12e-06
welded-beam/v1,Müller,2.381,2.402,2.39,
"""
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")


def read(tmp_path, text, encoding="utf-8", named=None):
    (tmp_path / "t.csv").write_bytes(text.encode(encoding, "surrogateescape"))
    (table,) = read_printed_tables(tmp_path / "t.csv", _COLUMNS, named, versions_named, None)
    rows = (_row(table, record) for record in table.records)
    return [
        (r.problem, r.algorithm, [f and f.interval for f in (r.best, r.worst, r.mean, r.std)])
        for r in rows
    ]


@pytest.mark.parametrize(
    "text",
    [
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", " , "),
        CLEAN.replace(",", ";"),
        EUROPEAN,
        EUROPEAN.replace("1,12e", "1.12e"),
        "sep=;\n" + EUROPEAN.replace("\n", "\r\n"),
        EUROPEAN.replace(";", "\t"),
        "\n".join(",".join(f'"{c}"' for c in line.split(";")) for line in EUROPEAN.splitlines()),
        'Table 4: "best" results, by problem,,,,\n,,,,,\n' + CLEAN.replace("\n", "\n,,,,,\n\n"),
        CLEAN + CLEAN.splitlines()[0] + "\nSource: our runs\n",
        CLEAN.replace("problem,algorithm,best", "PROBLEM,Algorithms,Best").replace(
            "std", "Std. Dev."
        ),
        CLEAN.replace(",\n", ",NA\n").replace(",-", ",−").replace("e-06", "E-06"),
        CLEAN.replace(",\n", ",–\n").replace("e-06", "e – 6"),
        CLEAN.replace("e-06", " × 10⁻⁶").replace("-30665.539", '"-30,665.539"'),
        EUROPEAN.replace("30665", "30\u202f665"),
        EUROPEAN.replace("30665", "30.665"),
        "".join(
            f"| {line.replace(',', ' | ')} |\n"
            for line in CLEAN.replace("std\n", "std\n" + "---," * 5 + "---\n").splitlines()
        ),
    ],
)
def test_forms_that_read_as_the_clean_one(tmp_path, text):
    assert read(tmp_path, text) == read(tmp_path, CLEAN)


@pytest.mark.filterwarnings("ignore:.*code page")
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_excels_encodings(tmp_path, encoding):
    text = CLEAN.replace("ε", "e")
    assert read(tmp_path, text, encoding) == read(tmp_path, text)


def test_a_stray_byte_spoils_no_other_name(tmp_path):
    with pytest.warns(UserWarning, match=r"stray bytes \(line 3\)"):
        rows = read(tmp_path, CLEAN.replace("Müller", "Müller \udce9"))
    assert [row[1] for row in rows] == ["ε-PSO", "Müller é"]


@pytest.mark.parametrize(
    ("encoding", "name"),
    [("gbk", "粒子群"), ("cp932", "差分進化ソ"), ("cp949", "입자 군집"), ("cp1251", "Рой частиц")],
)
def test_another_code_page_can_be_named(tmp_path, encoding, name):
    text = CLEAN.replace("ε", "e").replace("Müller", name)
    with pytest.warns(UserWarning, match="--encoding"):
        read(tmp_path, text, encoding)
    assert read(tmp_path, text, encoding, named=encoding)[1][1] == name


@pytest.mark.parametrize(
    ("named", "message"), [("klingon", "Unknown encoding"), ("ascii", "line 2, is not in ascii")]
)
def test_a_wrong_encoding_is_refused(tmp_path, named, message):
    with pytest.raises(sw.InputError, match=message):
        read(tmp_path, CLEAN, named=named)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CLEAN.replace("2.381", "2,381"), "line 3 has 7 cells"),
        (CLEAN.replace("2.402,", ""), "line 3 has 5 cells"),
        (CLEAN.replace("2.381", "2.381*"), r"line 3, column 'best': '2.381\*' is not a number"),
        (CLEAN.replace("2.381", "2.381¹"), "column 'best'.* is not a number"),
        (CLEAN.replace("2.39", "2.39 ± 0.01 ± 2"), "line 3, column 5.* is not a number"),
        (CLEAN.replace("2.39", "#VALUE!"), "column 'mean'.* is not a number"),
        (CLEAN.replace("2.39", "1e999"), "too large"),
        (EUROPEAN.replace("2,381", "2.381"), "line 3, column 'best'.* could be 2.381 or 2381"),
        ("problem\talgorithm\tbest\nspring\tA\t5,821\n", "could be 5821 or 5.821"),
        (CLEAN.replace("Müller", ""), "line 3, column 'algorithm'.* merged"),
        (CLEAN.replace("worst", "min"), "'best' and 'min' both mean best"),
        (CLEAN.partition("\n")[2], "no header with the column 'problem' and 'algorithm'"),
        (CLEAN.replace("ε-PSO", '"ε-PSO'), "line 2: a quotation mark"),
        (CLEAN.replace("1.12e-06", "-1.12"), "column 'std'.* negative"),
        (CLEAN.replace("worst", "x2"), "from x1"),
        (CLEAN.splitlines()[0], "no rows"),
        ("PK\x03\x04", "cannot be read as a workbook"),
    ],
)
def test_forms_that_are_refused(tmp_path, text, message):
    with pytest.raises(sw.InputError, match=message):
        read(tmp_path, text)


@pytest.mark.parametrize(
    ("text", "plain"),
    [
        ("+.50", "0.50"),
        ("0,125", "0.125"),
        ("1.250E+3", "1.250e+3"),
        ("1,250E+3", "1.250e+3"),
        ("1.5D-2", "1.5e-2"),
        ("1,234,567", "1234567"),
        ("1'234.5", "1234.5"),
        ("２.５", "2.5"),
        ("7.", "7"),
        ('="0.10"', "0.10"),
    ],
)
def test_numerals_keep_their_digits(text, plain):
    assert read_numeral(text, None) == plain
