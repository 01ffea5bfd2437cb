"""Draw the tutorial's pictures: python docs/images/draw_tutorial.py

It needs the test extra, and Chromium on the PATH for the picture of the report.
"""

import io
import shutil
import tempfile
from pathlib import Path

from matplotlib.figure import Figure
from PIL import Image
from playwright.sync_api import sync_playwright

from mixopt_pandas import Market, data, read_table


def save(png: bytes, name: str) -> None:
    """Save with a palette of colours, which makes the file about a third of the size."""
    picture = Image.open(io.BytesIO(png)).convert("RGB").quantize(128, Image.Quantize.MAXCOVERAGE)
    picture.save(Path(__file__).with_name(f"tutorial-{name}.png"), optimize=True)


market = Market(
    read_table(data.EXPORT_FILE),
    qualities=data.demo_costs(),
    competitors=data.demo_competitors(),
    **data.DEMO_OPTIONS,
)
best = market.best_product()

for name, draw in {"prices": market.plot.price_curve, "levels": market.plot.sensitivity}.items():
    figure, png = Figure((7.4, 4.4), layout="constrained"), io.BytesIO()
    draw(best, ax=figure.subplots())
    figure.savefig(png, dpi=100)
    save(png.getvalue(), name)

with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
    report = Path(folder, "report.html")
    labels = {"ram_gb": "Memory (GB)", "battery_h": "Battery (hours)", "kg": "Weight (kg)"}
    market.report(
        report, title="Synthetic laptop survey", risk=200, weights="survey", labels=labels
    )
    browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
    page = browser.new_page(viewport={"width": 860, "height": 700})
    page.goto(report.as_uri())
    save(page.screenshot(), "report")
