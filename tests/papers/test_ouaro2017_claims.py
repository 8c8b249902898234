"""The ledger of Ouaro and Ouedraogo: nothing is missing, and each verdict is pinned."""

import epilib as ep


def named(kind, numbers):
    return [f"{kind} {x}" for x in numbers.split(", ")]


VERDICTS = {
    "proved": [
        *named("Theorem", "2.2, 2.3, 2.5, 2.6, 2.9, 2.11, 2.14, 3.1, 3.3, 3.5, 3.6, 3.8, 3.11 (1)"),
        *named("Remark", "2.1, 2.4, 2.7, 2.8, 2.10, 2.12, 2.15, 3.2, 3.4, 3.7"),
        *named("Equation", "2.1, 2.8, 2.9, 2.10, 3.1, 3.7, 3.8, 3.9"),
        *named("Conjecture", "2.13, 3.10"),
        *named("Table", "1, 2"),
        *named("Section 3.2", "(shares), (treatment force)"),
        *named("Section 3.4", "(relative force), (existence and uniqueness)"),
        *named("Section 5", "(recovery rate), (thresholds)"),
        *("Local stability", "Global stability", "Global stability (one stage)"),
        "Steady population (no Hopf point)",
    ],
    "reproduced": [
        *named("Figure", "4 (a), 4 (b), 4 (d), 5, 6, 7, 8, 10, 11, 13, 14, 15, 16, 18 (b)"),
        *named("Figure 12", "(a), (b), (c), (d)"),
        "Section 4.1 (references)",
    ],
    "redrawn": named("Figure", "1, 2"),
    "supported": [
        *named("Section", "2.4 (few stages), 5 (stochastic ending)"),
        "Steady population (Hopf point)",
    ],
    "corrected": [
        *named("Theorem", "3.6 (proof), 3.11 (3)"),
        *named("Section", "2.4 (reference), 3.5 (threshold), 4.1 (numbers)"),
        *named("Section 4.2", "(numbers), (references), (captions)"),
        *named("Figure", "3, 4 (c), 9, 17, 18 (a)"),
    ],
    "refuted": ["Conjecture after Remark 2.12", "Conjecture 3.9", "Section 5 (latent deaths)"],
    "open": ["Section 3.2 (priority)", "Theorem 3.11 (2)"],
}


def test_every_numbered_result_and_panel_has_its_verdict():
    found = {claim.label: claim.check().verdict for claim in ep.claims("ouaro2017")}
    assert found == {label: verdict for verdict, labels in VERDICTS.items() for label in labels}


def test_the_proof_of_local_stability_stops_at_four_stages():
    assert "$n$ = 4" in ep.claim("ouaro2017", "Local stability").check(most=4).failed
