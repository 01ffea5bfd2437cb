"""Draw overview.png, the README's picture: python docs/images/draw_overview.py"""

from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from mixopt_pandas import Market, data

rivals = data.demo_competitors().set_index("name")
market = Market(
    data.demo_table(), qualities=data.demo_costs(), competitors=rivals, **data.DEMO_OPTIONS
)
best = market.best_product()

figure = Figure((11.5, 4.3), layout=ConstrainedLayoutEngine(w_pad=0.12, h_pad=0.1))
left, right = figure.subplots(1, 2, gridspec_kw={"wspace": 0.05})
market.plot.market(best, quality="battery_h", ax=left)
market.plot.price_curve(best, ax=right)
for ax in (left, right):
    ax.texts[-1].remove()  # The line on how to read it is too small for a README.
    ax.set_title(ax.get_title("left"), loc="left", fontsize=14, pad=10)
figure.text(0.985, 0.04, "Synthetic laptop survey", ha="right", fontsize=8, color="grey")
figure.savefig(Path(__file__).with_name("overview.png"), dpi=100)
