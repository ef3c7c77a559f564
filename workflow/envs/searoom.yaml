# Snakemake's linter asks each rule to name its software. Jobs run under the interpreter that started Snakemake,
# so that the versions in the manifest are those that ran; this file only says what that interpreter needs.
dependencies:
  - python>=3.11
  - pip
  - pip:
      - -r ../../requirements.lock
