"""MkDocs hooks that bring the README and the notebooks, which lie outside docs/, into the site.

The pages link to them as they lie in the checkout, so that they also read as plain Markdown.
"""

from pathlib import Path

from mkdocs.structure.files import File

ROOT = Path(__file__).parents[1]
#: How a link starts in the checkout, and how it starts in the site.
LINKS = {"](docs/": "](", "](../README.md": "](index.md", "](../examples/": "](examples/"}


def on_files(files, config):
    files.append(File.generated(config, "index.md", abs_src_path=str(ROOT / "README.md")))
    for path in sorted(ROOT.glob("examples/*.ipynb")):
        files.append(File.generated(config, f"examples/{path.name}", abs_src_path=str(path)))
    return files


def on_page_markdown(markdown, **_):
    for in_checkout, in_site in LINKS.items():
        markdown = markdown.replace(in_checkout, in_site)
    return markdown
