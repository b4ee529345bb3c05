"""Tables of results on the suites with bounds only. The figures are the entrants' of CEC 2017."""

import pytest

import swarmsweep as sw
from swarmsweep.problems.bound.scores import entrants_means

MEANS = entrants_means("cec2017")
NUMBERS = [1, *range(3, 31)]
NAMES = ["jSO", "DES", "PPSO"]


def error(name, number, size=30):
    return MEANS[name][f"cec2017/f{number:02}-d{size}"]


def cost(name, number, size=30):
    return error(name, number, size) + 100 * number


def audited(path, caption, value, names=NAMES, label="F{code}", digits=2, **options):
    lines = [caption, ",".join(["Function", "Measure", *names])]
    for place, number in enumerate(NUMBERS, 1):
        figures = (f"{value(name, number):.{digits}E}" for name in names)
        lines.append(",".join([label.format(code=number, report=place), "Mean", *figures]))
    (path / "table.csv").write_text("\n".join(lines))
    found = sw.audit(path / "table.csv", **options)
    flags = {(v.algorithm, v.problem): v.flags for v in found.verdicts if v.flags}
    return flags, " ".join(str(found).split()), found.verdicts


@pytest.mark.slow
@pytest.mark.parametrize("size", [10, 30, 50, 100])
@pytest.mark.parametrize("digits", [2, 5])
@pytest.mark.parametrize(("value", "kind"), [(error, "errors"), (cost, "costs")])
def test_no_entrant_is_accused(value, kind, size, digits, tmp_path):
    caption = f"Table 3. Results on CEC 2017 (D = {size})"
    flags, text, verdicts = audited(
        tmp_path, caption, lambda *case: value(*case, size), list(MEANS), digits=digits
    )
    assert not flags and f"are read as {kind}" in text
    assert len(verdicts) == 12 * 29 and verdicts[-1].problem == f"cec2017/f30-d{size}"


@pytest.mark.parametrize(
    ("caption", "label", "options"),
    [
        ("Comparison on the CEC'17 suite in 50D", "f{code}", {}),
        ("Results", "F{code}", {"problem": "cec2017 d50"}),
        ("Results", "CEC2017-F{code} (50D)", {}),
        ("Results", "cec2017/f{code:02}-d50", {}),
    ],
)
def test_an_error_below_zero(caption, label, options, tmp_path):
    def value(name, number):
        return -3.2 if (name, number) == ("DES", 9) else error(name, number)

    flags, _, _ = audited(tmp_path, caption, value, label=label, **options)
    assert flags == {("DES", "cec2017/f09-d50"): ("error-below-zero",)}


def test_a_column_of_costs_among_errors(tmp_path):
    def value(name, number):
        return (cost if name == "DES" else error)(name, number)

    flags, _, _ = audited(tmp_path, "CEC2017", value)
    assert {name for name, _ in flags} == {"DES"} and len(flags) == 29
    assert set(flags.values()) == {("cost-printed-as-error",)}
    assert len(audited(tmp_path, "Mean errors on CEC2017", cost)[0]) == 3 * 29


def test_one_cost_among_errors(tmp_path):
    (file := tmp_path / "cec2022.csv").write_text(
        "Function,Algorithm,Mean error,Std\n"
        "F1,A,3.00E+02,1.1E-09\nF2,A,4.00E+02,3.5E+01\nF9,A,229,0"
    )
    assert [v.flags for v in sw.audit(file).verdicts] == [("cost-printed-as-error",), (), ()]


def test_a_cost_below_its_optimum(tmp_path):
    def value(name, number):
        return 512.0 if (name, number) == ("jSO", 7) else cost(name, number)

    flags, _, _ = audited(tmp_path, "CEC 2017", value)
    assert flags == {("jSO", "cec2017/f07-d30"): ("best-below-optimum",)}


def test_the_two_numberings(tmp_path):
    def as_in_the_report(name, number):
        return cost(name, number) - 100 * (number > 1)

    for value in (error, cost, as_in_the_report):
        flags, text, verdicts = audited(tmp_path, "CEC 2017", value, label="F{report}")
        assert not flags and "its F2 is cec2017/f03" in text
        assert verdicts[-1].problem == "cec2017/f30-d30"
    flags, _, _ = audited(tmp_path, "CEC 2017", as_in_the_report)
    assert set(flags.values()) == {("other-numbering",)} and ("jSO", "cec2017/f09-d30") in flags


def test_the_classic_functions_are_costs(tmp_path):
    rows = {"F1": "6.59E-28", "F8": "-13000", "F16": "-1.03163", "F20": "-3.32237", "F21": "-10.2"}
    lines = (f"{label},GWO,{best}" for label, best in rows.items())
    (file := tmp_path / "table.csv").write_text("\n".join(["Function,Algorithm,Best", *lines]))
    assert "as in --problem cec2017" in " ".join(str(sw.audit(file)).split())
    for given, flagged in (("classic", ["f20-d6"]), ("classic D=30", ["f08-d30", "f20-d6"])):
        found = [verdict for verdict in sw.audit(file, problem=given).verdicts if verdict.flags]
        assert [verdict.problem.partition("/")[2] for verdict in found] == flagged
    assert "0.1451" in found[-1].evidence[0]


def test_one_claim():
    assert "possible as an error" in str(sw.audit(problem="cec2017/f05-d30", f="8.56"))
    assert not sw.audit(problem="cec2017/f05-d10", f="508.56").verdicts[0].flags
    assert sw.audit(problem="classic/f16-d2", x="0.0898, -0.7127", f="-1.2").verdicts[0].flags
