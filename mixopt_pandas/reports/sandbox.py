"""The Jinja environment in which templates run, and how it looks up a placeholder's members."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator
from functools import cache
from typing import Any

from jinja2 import StrictUndefined, nodes, pass_context
from jinja2.runtime import Context
from jinja2.sandbox import ImmutableSandboxedEnvironment

from mixopt_pandas.errors import MixoptError
from mixopt_pandas.messages import listing, quote
from mixopt_pandas.reports import display
from mixopt_pandas.reports.display import amount
from mixopt_pandas.tables.labels import label_positions, nearest


class Group:
    """A placeholder with members, such as ``tables``. Each is computed when first used."""

    def __init__(self, name: str, members: Collection[Any], find: Callable[[Any], Any]) -> None:
        self._name, self._members, self._find = name, list(members), cache(find)

    def __iter__(self) -> Iterator[Any]:
        return iter(self._members)

    def __len__(self) -> int:
        return len(self._members)

    def __getitem__(self, member: Any) -> Any:
        return self._find(find_member(self._name, self._members, member))

    def __str__(self) -> str:
        raise MixoptError(f"{self._name} needs a name after it, one of {listing(self._members)}.")


@pass_context
def _money(context: Context, value: Any) -> str:
    """A figure as text with the currency. A price keeps every digit."""
    figure = value if isinstance(value, display.Number | str) else amount(value)
    return display.with_currency(figure, context["currency"])


class Sandbox(ImmutableSandboxedEnvironment):
    """Jinja with no way to reach files or Python's objects, and no name left silently blank.

    A group is asked directly, since Jinja would take any error in an analysis for a missing name.
    """

    def __init__(self, **options: Any) -> None:
        super().__init__(undefined=StrictUndefined, **options)
        self.filters |= {"amount": amount, "percent": display.share, "money": _money}

    def getattr(self, obj: Any, attribute: str) -> Any:
        return obj[attribute] if isinstance(obj, Group) else super().getattr(obj, attribute)

    def getitem(self, obj: Any, argument: Any) -> Any:
        return obj[argument] if isinstance(obj, Group) else super().getitem(obj, argument)


def looked_up(tree: nodes.Template) -> Iterator[tuple[str, Any]]:
    """Each ``name.member`` and ``name["member"]``."""
    for dot in tree.find_all(nodes.Getattr):
        if isinstance(dot.node, nodes.Name):
            yield dot.node.name, dot.attr
    for item in tree.find_all(nodes.Getitem):
        if isinstance(item.node, nodes.Name) and isinstance(item.arg, nodes.Const):
            yield item.node.name, item.arg.value


def find_member(group: str, members: Collection[Any], wanted: Any) -> Any:
    listed = list(members)
    if found := label_positions(listed, wanted):
        return listed[found[0]]
    raise unknown(f"{group}.{wanted}", [f"{group}.{member}" for member in listed])


def unknown(name: str, known: list[str]) -> MixoptError:
    near = nearest(name, known)
    hint = f"did you mean {quote(near)}?" if near else f"there are {listing(known) or 'none'}."
    return MixoptError(f"There is no placeholder {quote(name)}; {hint}", code="no_such_placeholder")
