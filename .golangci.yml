version: "2"

run:
  tests: true

linters:
  default: none
  enable: [errcheck, govet, ineffassign, staticcheck, unused]
  exclusions:
    # Leaves out errors from Close, Remove and printing.
    presets: [std-error-handling]

formatters:
  enable: [golines]
  settings:
    golines:
      max-len: 130
      tab-len: 1
      reformat-tags: false
  exclusions:
    paths: [_test\.go$]

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
