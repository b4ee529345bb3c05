"""A report's opening sentences. They claim a lead only where a test supports it."""

from collections import defaultdict

from swarmsweep.render.text_table import listing, percent, plural
from swarmsweep.report import tables
from swarmsweep.stats.across import Overall
from swarmsweep.stats.cells import Cell
from swarmsweep.stats.compare import SIGNIFICANCE, p_text
from swarmsweep.stats.copies import copies_notes
from swarmsweep.stats.spending import failed_share, unspent_notes
from swarmsweep.stats.standings import Contest


def answer(results: list[Contest], across: Overall) -> list[str]:
    """The first is the headline. What would make it mislead is said in the same breath."""
    lead, *rest = _findings(results, across)
    cells = [cell for contest in results for cell in contest.cells]
    return [" ".join([lead, *copies_notes(cells), *unspent_notes(cells)]), *rest]


def _findings(results: list[Contest], across: Overall) -> list[str]:
    if not any(contest.duels for contest in results):
        return [_alone(contest.cells[0]) for contest in results]
    untested = [contest for contest in results if contest.duels and contest.has_copies]
    contested = [contest for contest in results if contest.duels and not contest.has_copies]
    if not contested:
        lead = f"No winner can be named on {listing([s.problem.id for s in untested], 5, 'or')}."
        return [lead, *map(_alone, results[0].cells[:2] if len(results) == 1 else ())]
    if len(results) == 1:
        return _one_problem(results[0])
    won = defaultdict(list)
    for contest in contested:
        if contest.winner:
            won[contest.cells[0].label].append(contest)
    wins, ranks = _wins(won, len(contested), len(untested), len(results)), _across(across)
    # With few problems no test across them can succeed, and one sole winner is the news.
    if across.could_tell or len(won) > 1:
        return [*ranks[:1], *wins, *ranks[1:]]
    return [*wins, *ranks]


def _wins(won: dict[str, list[Contest]], contested: int, untested: int, problems: int) -> list[str]:
    winners = sorted(won, key=lambda label: -len(won[label]))
    left_out = f"; {untested} cannot be tested" if untested else ""
    if not winners:
        return [
            f"No algorithm is significantly ahead of all the others on any of the {problems} "
            f"problems{left_out}."
        ]
    counts = [f"{winners[0]} wins on {len(won[winners[0]])} of {problems} problems"]
    counts += [f"{label} on {len(won[label])}" for label in winners[1:]]
    level = contested - sum(map(len, won.values()))
    rest = f"; {level} {'has' if level == 1 else 'have'} no clear winner" if level else ""
    details = (
        f"{label} wins on {listing([f'{e.problem.id} ({_size(e)})' for e in won[label]], 5)}."
        for label in winners
    )
    return [f"{', '.join(counts)}{rest}{left_out}.", *details]


def _across(across: Overall) -> list[str]:
    if across.p is None or across.agreement is None:
        return []
    noun = "problems" if across.problems == across.versions else "distinct problems"
    scope, leaders = f"Across the {across.problems} {noun}", across.leaders
    if len(leaders) == 1:
        p = max(contrast.p for contrast in across.contrasts if contrast.first == leaders[0])
        rivals = across.contrasts[0].second if len(across.mean_ranks) == 2 else "each of the others"
        lead = f"{scope}, {leaders[0]} is significantly ahead of {rivals} ({_p(p)})."
    elif across.could_tell:
        lead = (
            f"{scope}, no algorithm is significantly ahead of all the others: {leaders[0]} is not "
            f"shown to be better than {listing(leaders[1:], last='or')}."
        )
    else:
        lead = f"{scope}, no leader can be named: that is too few for a test to show one."
    if len(set(across.mean_ranks.values())) == 1:
        return [lead, "All have the same mean rank across problems."]
    ranks = listing([f"{label} {rank:.2f}" for label, rank in across.mean_ranks.items()], 6)
    test = "the sign test" if len(across.mean_ranks) == 2 else "Friedman's test"
    verdict = "are not all equal" if across.p < SIGNIFICANCE else "do not differ significantly"
    agreement = f"Kendall's W = {across.agreement:.2f}"
    return [lead, f"Mean ranks: {ranks}. They {verdict} by {test} ({_p(across.p)}, {agreement})."]


def _size(contest: Contest) -> str:
    assert contest.deciding
    infeasible = ", though never feasible" if not contest.cells[0].feasible.any() else ""
    return f"{contest.deciding.comparison.magnitude} effect{infeasible}"


def _p(p: float) -> str:
    text = p_text(p)
    return f"p {text.replace('<', '< ')}" if "<" in text else f"p = {text}"


def _alone(cell: Cell) -> str:
    if not cell.feasible.any():
        return (
            f"{cell.label} found no feasible point on {cell.problem.id}, in "
            f"{plural(len(cell), 'run')}. Its median violation is {tables.violation_text(cell)}."
        )
    known, failed = cell.success_rate is not None, failed_share(cell)
    return (
        f"{cell.label} on {cell.problem.id}: median {'error' if known else 'value'} "
        f"{tables.median_text(cell)}, {percent(cell.feasible_rate)} feasible"
        f"{f', {percent(cell.success_rate)} successful' if known else ''}, in "
        f"{plural(len(cell), 'run')}"
        f"{f'; {percent(failed)} of its evaluations failed' if failed else ''}."
    )


def _one_problem(contest: Contest) -> list[str]:
    duel, leaders, problem = contest.deciding, contest.leaders, contest.problem.id
    assert duel
    test = duel.comparison
    if len(leaders) == 1:
        lead = f"{duel.first.label} wins on {problem}, with a {_size(contest)}."
    elif test.paired and not test.wins + test.losses:
        lead = f"{duel.first.label} and {duel.second.label} give the same results on {problem}."
    else:
        lead = (
            f"No significant difference between {listing([c.label for c in leaders])} on {problem}."
        )
    chance = (
        f"A run of {duel.first.label} beats a run of {duel.second.label} "
        f"{percent(test.a12)} of the "
        f"time, counting ties as halves ({_p(duel.p)})."
    )
    return [lead, chance, _alone(duel.first), _alone(duel.second)]
