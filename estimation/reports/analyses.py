"""The report of a CUFES, historical or seasonal result: its method's own account, and what all three share."""

from dataclasses import replace

from estimation.methods.common.settings import applies
from estimation.methods.common.warnings import counted
from estimation.methods.daily.result import Result
from estimation.methods.daily.settings import GIVEN
from estimation.methods.registry import METHODS
from estimation.reports.cufes import report as cufes
from estimation.reports.daily.review_tables import exclusions_table
from estimation.reports.daily.summary import GRAVE, SIMULATED, Summary
from estimation.reports.daily.tables import TextTable, left_out_table, setting_text
from estimation.reports.historical import report as historical
from estimation.reports.method_report import Block, Rows
from estimation.reports.seasonal import report as season

ACCOUNTS = {"cufes": cufes.ACCOUNT, "historical": historical.ACCOUNT, "season": season.ACCOUNT}
_GRAVE = GRAVE | {
    "transects_too_close": "transects lie closer than a patch is wide",
    "few_transects": "few transects have tows",
    "bootstrap_bias": "the bootstrap shows a bias",
    "no_low_stratum": "the survey did not reach the edge of the eggs",
    "larvae_unknown": "some tows' larvae are not known",
    "negative_alpha_1": "egg mortality came out negative in series 1",
    "negative_alpha_2": "egg mortality came out negative in series 2",
    "no_alpha": "some years have no solution",
    "larval_fit_failed": "some years have no larval curve",
    "unsampled_region": "some regions were not sampled every year",
    "profiles_differ": "the cruises have different profiles of the species",
    "much_inferred": "much of a cruise's spawning was inferred from unfinished jars",
    "larvae_unmeasured": "some jars' larvae were not measured",
    "stratum_not_towed": "much of the high-density stratum has no net tow",
    "odd_transects": "some transects look misnamed",
    "transects_unfinished": "many samples have no transect",
    "long_samples": "some samples are implausibly long",
    "open_end": "spawning ran on beyond the cruises",
    "areas_uneven": "the cruises cover different areas",
}


def summary_of(result: Result) -> Summary:
    account, survey = ACCOUNTS[result["method"]], result["survey"]
    figures, points = account.headline(result)
    cautions = []
    if doubts := list(dict.fromkeys(_GRAVE[w["code"]] for w in result["warnings"] if w["code"] in _GRAVE)):
        cautions.append(f"Warnings put the result in doubt: {'; '.join(doubts)}.")
    if missing := result["missing"]:
        cautions.append(f"It lacks {counted(len(missing), 'input')}; see what is missing.")
    if result["exclusions"]:
        cautions.append(f"A biologist left out {counted(len(result['exclusions']), 'record')}; see the exclusions.")
    points.append(("Before using it", " ".join(cautions) or "No input is missing, and no warning is grave."))
    dates = f", {survey['first_tow']} to {survey['last_tow']}" if survey["first_tow"] else ""
    effort = f"{survey['species']}{dates}: {account.effort(result)}."
    return Summary(effort, figures, points, SIMULATED * survey["simulated"], account.borrowed(result))


def settings_in_effect(result: Result) -> list[tuple[str, str, str, bool]]:
    """Each one's name, label and value in words, and whether it was changed."""
    method, settings = METHODS[result["method"]], result["settings"]
    changed = {name for name, usual in method.default_settings.as_dict().items() if settings.get(name, usual) != usual}
    return [
        (name, option.label, setting_text(name, settings[name], method.options), name in changed)
        for name, option in method.options.items()
        if name in settings
        and applies(option, settings)
        and not (option.group == GIVEN and settings[name] is None)
        and (result.get("has_daily_peak", True) or not option.needs_daily_peak)
    ]


def settings_table(result: Result) -> TextTable:
    rows = [[label, text, "yes" * is_changed] for _, label, text, is_changed in settings_in_effect(result)]
    return TextTable("Settings", ["Setting", "Value", "Changed"], rows, "lll", wide=(0, 1))


def blocks_of(result: Result) -> list[Block]:
    account = ACCOUNTS[result["method"]]
    rows = [[entry["input"], entry["consequence"], entry["remedy"]] for entry in result["missing"]]
    missing = TextTable("What is missing", ["Input", "Without it", "To supply it"], rows, "lll", wide=(0, 1, 2))
    warnings = sorted(
        (("Check" * (w["code"] in _GRAVE), w["message"]) for w in result["warnings"]), key=lambda w: not w[0]
    )
    left_out = left_out_table(result)
    return [
        *[("table", missing)] * bool(rows),
        *account.blocks(result),
        ("heading", "Methods"),
        ("paragraphs", account.methods(result)),
        ("heading", "Warnings and exclusions"),
        ("bullets", warnings) if warnings else ("paragraphs", [("", "The analysis raised no warning.")]),
        *[("table", replace(exclusions_table(result), note=""))] * bool(result["exclusions"]),
        ("table", replace(left_out, note=left_out.note.replace(" Fish are named trawl/fish.", ""))),
    ]


def data_of(result: Result) -> dict[str, Rows]:
    account = ACCOUNTS[result["method"]]
    estimates = [
        {"quantity": name, "unit": unit, **dict(found)} for name, unit, found, _ in account.quantities(result) if found
    ]
    tables = {"estimates": estimates, **account.data(result), "missing": result["missing"]}
    return {name: rows for name, rows in tables.items() if rows}
