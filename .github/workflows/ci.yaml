name: CI
on:
  push: {branches: [main]}
  pull_request:
  workflow_call:
permissions: {contents: read}
jobs:
  check:
    runs-on: ubuntu-latest
    timeout-minutes: 90
    steps:
    - uses: actions/checkout@v4
      with: {persist-credentials: false}
    - uses: actions/setup-go@v5
      with:
        # The tools need a later patch release than the operator does.
        go-version-file: hack/tools/kubernetes/go.mod
        cache-dependency-path: "**/go.sum"
    - run: bash .ci/run
