site_name: mixopt
site_description: Which product to build and what to charge, with proof that nothing earns more
strict: true
use_directory_urls: false # So that links also work when the site is opened from a folder.

nav:
  - Overview: index.md
  - Learn:
      - Tutorial: tutorial.md
      - survey.md
      - conjoint.md
      - estimation.md
      - glossary.md
  - Look up:
      - study.md
      - model.md
      - recommend.md
      - python.md
      - excel.md
      - command-line.md
      - input-files.md
      - part-worths.md
      - survey-exports.md
      - reports.md
      - scale.md
  - How it works:
      - algorithms.md
      - paper.md
      - benchmarks.md
      - architecture.md

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false # Otherwise the theme fetches its fonts from another host.
  features: [content.code.copy, navigation.footer, navigation.sections]
extra_css: [site.css]

hooks: [docs/site_hooks.py]
watch: [README.md]
exclude_docs: |
  *.py
  __pycache__/
markdown_extensions:
  - admonition
  - pymdownx.highlight:
      pygments_lang_class: true
  - pymdownx.superfences
  - toc:
      permalink: true
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            extensions: [docs/runtime_docstrings.py]
            docstring_style: numpy
            docstring_section_style: list
            filters: ["!^_"]
            heading_level: 3
            members_order: source
            merge_init_into_class: true
            separate_signature: true
            show_bases: false
            show_labels: false
            show_root_full_path: false
            show_root_heading: true
            show_source: false
