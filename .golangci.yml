version: "2"
run:
  tests: true
  build-tags: [acceptance, avo, slurm]
linters:
  default: standard
  enable: [errorlint, misspell, nolintlint, unconvert, usestdlibvars, wastedassign]
  exclusions:
    presets: [std-error-handling]
  settings:
    staticcheck:
      # Formulas keep the paper's form, and kernels read as assembly with avo's dot import.
      checks: [all, -QF1001, -QF1005, -ST1001]
formatters:
  enable: [gofmt]
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
