# The hooks use the project's own environment, so they run the same tools as CI.
default_install_hook_types: [pre-commit, pre-push]
repos:
  - repo: local
    hooks:
      - id: lint
        name: ruff, mypy and the rules on imports
        entry: make lint
        language: system
        files: \.py$|^pyproject\.toml$
        pass_filenames: false
        stages: [pre-commit]
      - id: quick
        name: the quick tests
        entry: make quick
        language: system
        pass_filenames: false
        always_run: true
        stages: [pre-push]
