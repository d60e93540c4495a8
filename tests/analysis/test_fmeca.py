import math

from failsight.report.views import view
from tests.support import CASES, close, error_of, outcome_of, results_of


def sheet(text):
    outcome = outcome_of(text, "f.csv")
    assert view(outcome.results["f"])
    return outcome.results["f"], " ".join(outcome.warnings)


def test_ranking_criticality_and_matrix():
    result = results_of(CASES / "fmeca.csv")["fmeca"]
    assert [(mode.rpn, mode.severe) for mode in result.modes] == [(216, True), (40, False), (8, False)]
    assert result.items["Relay"].by_severity == {9: close(0.0012), 4: close(0.0014)}
    assert result.end_effects["Output drops"].rate == close(1.9e-6)
    assert result.ratios_add_up
    filled = {(y + 1, x + 1) for y, row in enumerate(result.matrix.counts) for x, count in enumerate(row) if count}
    assert filled == {(3, 9), (5, 4), (2, 4)}


def test_a_severe_mode_is_flagged_under_a_low_rpn():
    result, _ = sheet("Item,Mode,S,O,D\nA,burns,10,1,1\nB,hums,3,9,9\n")
    assert [(mode.mode, mode.severe) for mode in result.modes] == [("hums", False), ("burns", True)]


def test_rows_continue_their_item_and_ratios_are_checked():
    result, warnings = sheet("""
        Item,Failure mode,Effect,Mode ratio (%),Effect probability,Rate (FIT),Time (h)
        A,open,dark,60,0.5,100,10
        ,,dim,,0.5,,
        ,short,fire,30,1,,
    """)
    assert result.items["A"].criticality == close(0.9 * 1e-6)
    assert result.ratios_add_up is False
    assert "f.csv:2: FMECA 'f': the mode ratios of 'A' add up to 0.9" in warnings


def test_a_further_cause_adds_no_rate_and_a_modes_own_rate_is_not_shared():
    result, _ = sheet("Item,Mode,Cause,S,O,D,Rate (1/h),Time\nA,open,wear,5,2,2,3,1\n,,dirt,,4,2,,\n")
    assert ([mode.rpn for mode in result.modes], result.items["A"].criticality) == ([40, 20], 3)
    assert sheet("Item,Mode,Rate (1/h)\nA,open,3\nA,short,\n")[0].items["A"].criticality is None


def test_effects_are_the_modes_of_the_next_level():
    result, warnings = sheet("""
        Item,Assembly,Failure mode,Effect,Severity,Mode ratio,Effect probability,Rate (FPMH),Operating time (h)
        Train,,No brake,Collision,I,,0.1,,
        Valve,Brake,Sticks,No pressure,,0.25,0.5,8,100
        Valve,Brake,Leaks,Slow,III,0.75,1,8,100
        Pump,Brake,Stops,no pressure,,1,1,3,200
        Brake,Train,No pressure,No brake,,,,,
    """)
    modes = {mode.mode: mode for mode in result.modes}
    assert modes["No pressure"].rate == close(4e-6)
    assert (modes["No brake"].level, modes["No brake"].criticality) == (3, close(0.1 * 7e-4))
    assert (modes["Sticks"].severity, modes["Sticks"].end_effect) == ("catastrophic", "Collision")
    assert {name: each.rate for name, each in result.end_effects.items()} == {
        "Slow": close(6e-6),
        "Collision": close(4e-7),
    }
    assert "'Slow' is no mode of 'Brake'" in warnings
    assert (result.matrix.by, sum(map(sum, result.matrix.counts))) == ("criticality", 3)


def test_namesakes_in_two_assemblies_stay_apart():
    result, _ = sheet("Item,Assembly,Mode,Effect,Rate (1/h),Time\nR1,A,open,off,1,1\nR1,B,open,off,2,1\n")
    assert {name: item.criticality for name, item in result.items.items()} == {"A.R1": 1, "B.R1": 2, "A": 1, "B": 2}


def test_a_gap_gives_no_low_total():
    result, warnings = sheet("Item,Mode,Effect,Rate (FIT)\nA,open,off,5\nB,open,off,\n")
    assert result.end_effects["off"].rate is None
    assert "a rate is missing" in warnings


def test_refusals():
    assert "parts of each other" in error_of("Item,Assembly,Mode,Effect\nA,B,x,y\nB,A,y,x\n", "f.csv")
    assert "column 'Severity': 11 is outside" in error_of("Item,Mode,Severity\nA,x,11\n", "f.csv")
    assert "put (%) in the heading" in error_of("Item,Mode,Mode ratio\nA,x,30\n", "f.csv")
    assert "keep to one" in error_of("Item,Mode,Severity\nA,x,3\nA,y,II\n", "f.csv")


def test_draft_from_trees():
    draft = results_of("""
        components:
          A: {rate: 1e-5/h, repair_time: 8 h}
          B: {rate: 1e-5/h, test_interval: 1 yr}
          C: {rate: 1e-5/h, diagnostic_coverage: 0.9}
          D: {probability: 0}
        gates:
          lost: {or: [D, {and: [A, B]}, {and: [D, C]}]}
          tripped: {or: [C]}
        fmeca: {f: {of: [lost, tripped]}}
    """)["f"].draft
    assert {mode.event: (*mode.effects.values(), mode.detected, mode.detected_by) for mode in draft} == {
        "A": ("with_others", "none", True, "shows at once"),
        "B": ("with_others", "none", False, "proof test"),
        "C detected": ("none", "alone", True, "diagnostics"),
        "C undetected": ("none", "alone", False, None),
        "D": ("alone", "none", False, None),
    }
    assert sum(mode.probability for mode in draft if mode.item == "C") == close(-math.expm1(-0.0876))


def test_draft_from_an_architecture():
    result = results_of((CASES / "protection.yaml").read_text() + "fmeca: {f: {of: [full]}}\n", top=["f"])["f"]
    assert [(mode.item, mode.mode) for mode in result.draft if mode.effects["full"] == "alone"] == [("V", "fails")]
    assert view(result)
