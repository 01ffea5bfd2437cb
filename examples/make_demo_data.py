"""Generate the synthetic surveys, cost sheets and competitors that ship with mixopt.

python examples/make_demo_data.py [FOLDER]
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

SEED = 2012
RESPONDENTS = 1500
# Each segment's share of the survey, how demanding it is, and how much it minds weight.
SEGMENTS = {
    "student": (0.30, -0.5, 0.2),
    "home": (0.30, -0.3, -0.6),
    "business": (0.28, 0.4, 0.6),
    "creative": (0.12, 1.1, -0.2),
}

CONJOINT_RESPONDENTS = 400
# For each quality: how much respondents differ at random, and what each level is usually worth.
TASTES = {
    "brand": (0.7, {"Ours": 0, "Rival A": 0.2, "Rival B": -0.1}),
    "ram": (0.25, {"8GB": 0, "16GB": 1.3, "32GB": 1.8}),
    "storage": (0.25, {"256GB": 0, "512GB": 0.8, "1TB": 1.2}),
    "screen": (0.3, {"HD": 0, "Full HD": 1.0, "OLED": 1.7}),
    "battery": (0.25, {"8h": 0, "12h": 0.7, "18h": 1.1}),
    "colour": (0.6, {"grey": 0.2, "black": 0.1, "red": -0.3}),
    "price": (0.25, {599: 0, 749: -1.1, 899: -2.3, 1049: -3.9, 1199: -5.8}),
}
CONJOINT_COSTS = """\
quality,level,cost
brand,Ours,0
brand,Rival A,forbidden
brand,Rival B,forbidden
ram,8GB,48
ram,16GB,96
ram,32GB,192
storage,256GB,25
storage,512GB,45
storage,1TB,105
screen,HD,40
screen,Full HD,65
screen,OLED,190
battery,8h,40
battery,12h,60
battery,18h,120
colour,grey,0
colour,black,0
colour,red,4
price,599,
price,749,
price,899,
price,1049,
price,1199,
"""
CONJOINT_COMPETITORS = """\
name,price,brand,ram,storage,screen,battery,colour
Rival A Basic,649,Rival A,8GB,256GB,Full HD,8h,grey
Rival A Pro,1099,Rival A,32GB,1TB,OLED,12h,black
Rival B Travel,899,Rival B,16GB,512GB,Full HD,18h,grey
"""

COSTS = """\
quality,level,cost,rule,min,max
ram_gb,,6,at least,8,64
battery_h,,5,at least,8,20
screen,HD,40,at least,,
screen,Full HD,65,,,
screen,OLED,190,,,
kg,2.2,0,at most,,
kg,1.6,45,,,
kg,1.1,130,,,
colour,grey,0,one of,,
colour,black,2,,,
colour,red,4,,,
"""

COMPETITORS = """\
name,max_price,ram_gb,battery_h,screen,kg,colour
Rival A,549,8,8,HD,2.1,black
Rival B,749,8,10,Full HD,1.8,grey
Rival C,999,16,12,Full HD,1.5,black
Rival D,1249,16,16,Full HD,1.2,silver
Rival E,1599,32,12,OLED,1.9,grey
Rival F,1999,64,18,OLED,1.3,black
"""


def make_survey(seed=SEED, size=RESPONDENTS):
    """Respondents who ask for more tend to pay more, with plenty of noise."""
    rng = np.random.default_rng(seed)
    shares, demanding, mobile = np.array(list(SEGMENTS.values())).T
    segment = rng.choice(len(SEGMENTS), size, p=shares)
    appetite = demanding[segment] + rng.normal(0, 0.6, size)

    def answer(tendency, options, cuts, blank_share):
        chosen = np.digitize(tendency + rng.normal(0, 0.6, size), cuts)
        return (
            pd.Series(np.array(options)[chosen])
            .convert_dtypes()
            .mask(rng.random(size) < blank_share)
        )

    budget = np.exp(6.85 + 0.27 * appetite + rng.normal(0, 0.17, size))
    return pd.DataFrame(
        {
            "segment": np.array(list(SEGMENTS))[segment],
            "households": rng.integers(20, 121, size),
            "max_price": (np.round(budget / 25) * 25).astype(int),
            "ram_gb": answer(appetite, [8, 16, 24, 32, 64], [-0.3, 1.2, 1.5, 2.3], 0.04),
            "battery_h": answer(
                0.4 * appetite + 0.6 * mobile[segment],
                [6, 8, 10, 12, 14, 16, 18, 22],
                [-0.9, -0.3, 0.3, 0.8, 1.3, 1.7, 2.1],
                0.06,
            ),
            "screen": answer(appetite, ["HD", "Full HD", "OLED"], [-0.5, 1.4], 0.05),
            "kg": answer(mobile[segment], [2.5, 2.2, 1.8, 1.6, 1.3], [-0.7, -0.1, 0.5, 1.2], 0.15),
            "colour": answer(np.zeros(size), ["grey", "black", "red"], [0.1, 0.8], 0.70),
        }
    )


QUESTIONS = {
    "segment": "What would you mainly use a laptop for?",
    "households": "households",
    "max_price": "What is the most that you would pay for a laptop?",
    "ram_gb": "How much memory must it have?",
    "battery_h": "How long must its battery last?",
    "screen": "What is the plainest screen that you would accept?",
    "kg": "What is the heaviest that you would carry, in kg?",
    "colour": "Must it be one colour?",
}


def make_export(survey):
    """The same respondents as Qualtrics would export them, after two previews of the survey."""
    previews = survey[:2].assign(max_price=[5000, 1], ram_gb=8, battery_h=8)
    answers = pd.concat([previews, survey], ignore_index=True)
    for column, form in {"max_price": "${:,.0f}", "ram_gb": "{:.0f} GB"}.items():
        answers[column] = [None if pd.isna(x) else form.format(x) for x in answers[column]]
    records = pd.DataFrame(
        {
            "Status": ["Survey Preview"] * 2 + ["IP Address"] * len(survey),
            "Progress": 100,
            "Duration (in seconds)": np.random.default_rng(SEED).integers(60, 400, len(answers)),
            "Finished": True,
        }
    )
    export = records.join(answers)
    questions = ["Response Type", *records.columns[1:], *map(QUESTIONS.get, survey.columns)]
    ids = ["status", "progress", "duration", "finished"]
    ids += [f"QID{number}" for number in range(1, survey.shape[1] + 1)]
    headings = [questions, [f'{{"ImportId":"{name}"}}' for name in ids]]
    return pd.concat([pd.DataFrame(headings, columns=export.columns), export.astype(object)])


def make_conjoint():
    """Part-worths as hierarchical Bayes gives them: raw, and centred on 0 in each quality."""
    rng = np.random.default_rng([SEED, 2])
    shares, demands, travels = np.array(list(SEGMENTS.values())).T
    segment = rng.choice(len(SEGMENTS), CONJOINT_RESPONDENTS, p=shares)
    size, demand, travel = len(segment), demands[segment], travels[segment]
    table = {
        "id": np.arange(1001, 1001 + size),
        "segment": np.array(list(SEGMENTS))[segment],
        "households": rng.integers(60, 140, size),
        "RLH": rng.uniform(0.45, 0.9, size).round(3),
    }
    keenness = {"brand": 0, "battery": travel, "colour": 0, "price": -demand}
    for name, (spread, levels) in TASTES.items():
        keen = np.exp(0.6 * keenness.get(name, demand) + rng.normal(0, 0.35, size))
        worths = np.outer(keen, list(levels.values())) + rng.normal(0, spread, (size, len(levels)))
        worths -= worths.mean(axis=1, keepdims=True)
        table |= {f"{name}_{level}": worths[:, at].round(3) for at, level in enumerate(levels)}
    return pd.DataFrame(table | {"none": rng.normal(1.6, 1.4, size).round(3)})


def make_choices(worths, tasks=12, products=3):
    """What those respondents choose by logit, among random laptops and buying nothing."""
    rng = np.random.default_rng([SEED, 3])
    table = pd.MultiIndex.from_product(
        [range(len(worths)), range(1, tasks + 1), range(1, products + 2)],
        names=["person", "task", "concept"],
    ).to_frame(index=False)
    person, is_none = table.pop("person").to_numpy(), (table["concept"] > products).to_numpy()
    utility = np.zeros(len(table))
    for name, (_, levels) in TASTES.items():
        level = rng.integers(len(levels), size=len(table))
        utility += worths[[f"{name}_{each}" for each in levels]].to_numpy()[person, level]
        table[name] = pd.Series(list(levels), dtype=object)[level].mask(is_none).to_numpy()
    utility = np.where(is_none, worths["none"].to_numpy()[person], utility)
    felt = (utility + rng.gumbel(size=len(table))).reshape(-1, products + 1)
    table["chosen"] = (felt == felt.max(axis=1, keepdims=True)).ravel().astype(int)
    return worths[["id", "segment", "households"]].iloc[person].reset_index(drop=True).join(table)


def write_files(folder):
    texts = {
        "survey": make_survey().to_csv(index=False, lineterminator="\n"),
        "export": make_export(make_survey()).to_csv(index=False, lineterminator="\n"),
        "costs": COSTS,
        "competitors": COMPETITORS,
        "conjoint": make_conjoint().to_csv(index=False, lineterminator="\n"),
        "choices": make_choices(make_conjoint()[:200]).to_csv(index=False, lineterminator="\n"),
        "conjoint_costs": CONJOINT_COSTS,
        "conjoint_competitors": CONJOINT_COMPETITORS,
    }
    for name, text in texts.items():
        Path(folder, f"synthetic_laptop_{name}.csv").write_bytes(text.encode())


if __name__ == "__main__":
    write_files(sys.argv[1] if len(sys.argv) > 1 else ".")
