# The two ruff commands of .ci/run, with the release that pyproject.toml pins.
repos:
  - repo: local
    hooks:
      - id: ruff-check
        name: ruff check
        entry: ruff check .
        language: python
        additional_dependencies: &ruff [ruff==0.17.8]
        pass_filenames: false
      - id: ruff-format
        name: ruff format
        entry: ruff format --check .
        language: python
        additional_dependencies: *ruff
        pass_filenames: false
