"""Design variables under their own symbols, and what a finding about a point says."""

import pytest

import swarmsweep as sw

# The best known design of the discrete vessel, whose cost is 6059.7143.
VESSEL = {"Ts": "0.8125", "Th": "0.4375", "R": "42.0984456", "L": "176.6365958"}
POINT = ",".join(VESSEL.values())


def audit(tmp_path, text, **options):
    (path := tmp_path / "t.csv").write_text(text.replace(";", "\n"), encoding="utf-8")
    return sw.audit(path, **options)


def words(found):
    return " ".join(str(found).split())


def tables_of(problem, variables, right, wrong):
    """The same two claims as a plain table, and in the layouts that papers have."""
    labels, values = ",".join(variables), ",".join(variables.values())
    gap, rows = "," * len(variables), [f"A,{values},{right}", f"B,{values},{wrong}"]
    down = ";".join(f"{label},{value},{value}" for label, value in variables.items())
    return [
        f"problem,algorithm,{labels},best;{problem},{rows[0]};{problem},{rows[1]}",
        f"{problem};Algorithm,Optimal values{gap}Optimum cost;,{labels},;{';'.join(rows)}",
        f"{problem};Study,Design variables{gap}Results;,{labels},Cost;{';'.join(rows)}",
        f"{problem};Method,Solution found{gap};,{labels},f(x);{';'.join(rows)}",
        f"{problem};Design variables,A,B;{down};f(x),{right},{wrong}",
    ]


def renamed(labels):
    return dict(zip(labels.split("|"), VESSEL.values(), strict=True))


@pytest.mark.parametrize(
    ("problem", "variables", "right", "wrong"),
    [
        *(
            ("pressure-vessel/discrete", variables, "6059.7143", "6159.7143")
            for variables in (
                VESSEL,
                dict(reversed(VESSEL.items())),
                renamed("TS|th|r|l"),
                renamed("$T_{s}$|T_h|R (in)|L [in]"),
                renamed("x1 (Ts)|x2 (Th)|R (x3)|L(x4)"),
                renamed("x1 (a)|x_2 (b)|Radius (x3)|X4"),
                renamed("shell|head|radius|length"),
                renamed("Shell thickness|Head thickness|Inner radius|Length"),
            )
        ),
        *(
            ("spring/continuous", variables, "0.012665", "0.012865")
            for variables in (
                {"N": "11.288966", "D": "0.356718", "d": "0.051689"},
                {"x1 (N)": "11.288966", "x2 (D)": "0.356718", "x3 (d)": "0.051689"},
                {"w": "0.051689", "d": "0.356718", "L": "11.288966"},
            )
        ),
        (
            "welded-beam/v2",
            {"h": "0.205730", "l": "3.470489", "t": "9.036624", "b": "0.205730"},
            "1.724852",
            "1.824852",
        ),
        ("cec2020/rc20", {"A1": "0.788675", "A2": "0.408248"}, "263.8958", "264.8958"),
        ("cec2020/rc21", {"ri": "70", "ro": "90", "t": "1", "F": "900", "Z": "2"}, "0.2352", "9"),
    ],
)
def test_variables_are_read_by_name_in_any_layout(
    problem, variables, right, wrong, tmp_path, monkeypatch
):
    monkeypatch.setattr("swarmsweep.claims.rows.siblings_of", lambda id: [])  # only for speed
    for text in tables_of(problem, variables, right, wrong):
        found = audit(tmp_path, text)
        flags = [(verdict.algorithm, verdict.flags) for verdict in found.verdicts]
        assert flags == [("A", ()), ("B", ("point-does-not-fit",))], text
        assert "not used" not in words(found).lower()


def test_each_row_is_read_by_the_symbols_of_its_own_problem(tmp_path):
    found = audit(
        tmp_path,
        "problem,algorithm,best,Ts,Th,R,L,h,l,t,b;"
        f"pressure-vessel/discrete,A,6059.7143,{POINT};"
        "welded-beam/v2,B,1.824852,,,,,0.205730,3.470489,9.036624,0.205730;"
        "welded-beam/v2,C,1.824852,,,,,0.205730,NA,9.036624,0.205730",
    )
    assert [verdict.flags for verdict in found.verdicts] == [(), ("point-does-not-fit",), ()]
    assert "Ts, Th, R and L are read as shell, head, radius and length" in words(found)
    assert "The point of C (line 4) is not checked" in words(found)


@pytest.mark.parametrize(
    "text",
    [
        "problem,algorithm,best,D,T;tubular-column,A,26.6,2,0.5",
        "problem,algorithm,best,Ts,Th,R;pressure-vessel,A,6100,9,9,9",
        "problem,algorithm,best,Ts,Th,R,L;spring,A,0.013,9,9,9,9",
        "problem,algorithm,best,d,D,N,P;spring,A,0.013,9,9,9,9",
        "Algorithm,Ts,Th,R,L,Cost;A,9,9,9,9,6100",
    ],
)
def test_symbols_that_are_in_doubt_are_left_and_that_is_said(text, tmp_path):
    found = audit(tmp_path, text)
    assert [verdict.flags for verdict in found.verdicts] == [()]
    assert "No point was checked" in words(found)


def evidence(tmp_path, problem, cost, point=POINT):
    found = audit(tmp_path, f"problem,algorithm,best,Ts,Th,R,L;{problem},A,{cost},{point}")
    return " ".join(found.verdicts[0].evidence)


def test_a_family_that_allows_no_version_says_why(tmp_path):
    text = evidence(tmp_path, "pressure-vessel", "5000.0", ",,,")
    assert "the best 5000.0 is below" in text and "5345.11" in text and "near miss" not in text
    # The shell must be 0.0193 R thick, which is 0.8299 here. The cost is that of v1's formula.
    cost = sw.get_problem("pressure-vessel/v1").evaluate([0.8125, 0.4375, 43, 170]).f
    text = evidence(
        tmp_path, "pressure-vessel", f"{cost:.4f}", "0.812500,0.437500,43.0000,170.0000"
    )
    assert "nearest is pressure-vessel/v1: at the printed point, constraint g1 is" in text
    assert "by at least 0.0174" in text and "near miss" not in text


@pytest.mark.parametrize(
    ("cost", "point", "named"),
    [
        ("6059.7144", POINT, "last digit of the cost 6059.7144 is off by 1"),
        ("6059.7149", POINT, "last digit of the cost 6059.7149 is wrong"),
        ("6059.7142", ",,,", "last digit of the cost 6059.7142 is off by 1"),
        ("6059.7143", POINT.replace("0.4375", "0.4376"), "of head = 0.4376 is off by 1"),
        ("6059.7144", POINT.replace("0.4375", "0.4376"), "several last digits are off by 1"),
        ("6059.7163", POINT, None),
        ("6059.7143", POINT.replace("0.4375", "0.4378"), None),
        ("6.0e3", ",,,", None),
    ],
)
def test_a_near_miss_is_named(cost, point, named, tmp_path):
    text = evidence(tmp_path, "pressure-vessel/discrete", cost, point)
    assert text and (named in text if named else "near miss" not in text)


def test_near_misses_of_a_family_a_claim_and_statistics(tmp_path):
    text = evidence(tmp_path, "pressure-vessel", "6059.7144", POINT.replace("5,", "500000,"))
    assert "the cost there is 6059.71433, not 6059.7144; this is a near miss" in text
    claim = sw.audit(problem="pressure-vessel/discrete", x=POINT, f="6059.7144")
    assert "near miss" in claim.verdicts[0].evidence[0]
    found = audit(tmp_path, "problem,algorithm,best,mean;F1,A,1.2347,1.2345;F1,B,1.2357,1.2345")
    assert ["near miss" in verdict.evidence[0] for verdict in found.verdicts] == [True, False]
