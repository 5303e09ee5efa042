"""Prints keys.md from the settings classes."""

import json

from gnuradio.marc.config.settings import Settings
from gnuradio.marc.radio.emulator.settings import AirSettings
from gnuradio.marc.schemes.loading import load_scenario, scenario_from, scheme_names
from gnuradio.marc.schemes.scenario import Scenario
from gnuradio.marc.study.definition import Study


def table(title: str, model: type[Settings], keys: list[str], columns: dict[str, Settings]) -> None:
    print(f"\n## {title}\n\n| Key | Meaning | Allowed | {' | '.join(columns)} |\n|{'---|' * (3 + len(columns))}")
    for key in keys:
        values = (settings.as_dict()[key] for settings in columns.values())
        shown = ("" if v in (None, "") else f"`{v if isinstance(v, str) else json.dumps(v)}`" for v in values)
        print(f"| `{key}` | {model.model_fields[key].description} | {model.allowed(key)} | {' | '.join(shown)} |")


print("# Keys\n\n`scripts/document-keys` writes this page from the code.")
print("A column named after a scheme has its paper's values, which a file's omitted keys take. Empty means unset.")
papers = {name: scenario_from({"scheme": name}) for name in sorted(scheme_names(), key=lambda name: name != "jncd")}
default = {"`default`": load_scenario()}
table("Every scenario", Scenario, list(Scenario.model_fields), default | papers)
for name, paper in papers.items():
    own = [key for key in type(paper).model_fields if key not in Scenario.model_fields]
    table(f"Scheme `{name}`", type(paper), own, (default if name == "jncd" else {}) | {name: paper})
table("Study files", Study, list(Study.model_fields), {"Default": Study.model_construct()})
table("The simulated air", AirSettings, list(AirSettings.model_fields), {"Default": AirSettings.read({})})
