"""A griffe extension, with which the Python reference shows what ``help()`` shows.

griffe reads source files, but the shared parameters are added to the docstrings on import.
"""

import inspect
import pkgutil
import re

import griffe

from mixopt_pandas.help_text import sections

ASSEMBLED = ("mixopt_pandas.market.Market", "mixopt_pandas.reports.plots.Plots")


class RuntimeDocstrings(griffe.Extension):
    def on_instance(self, *, obj, **_):
        if obj.docstring is None:
            return
        if obj.is_function and obj.parent.path in ASSEMBLED:
            obj.docstring.value = inspect.getdoc(pkgutil.resolve_name(obj.path))
        if see_also := sections(obj.docstring.value).get("See Also"):
            # Markdown would run these lines together, so they become a list of links.
            links = re.sub(r"^(\S+) :", r"- [`\1`][mixopt_pandas.\1]:", see_also, flags=re.M)
            obj.docstring.value = obj.docstring.value.replace(see_also, links)
