VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo devel)
FUZZTIME ?= 30s
LINT_VERSION := v2.15.0
APIDIFF_VERSION := v0.0.0-20261121134650-e1094eeca1b5
RELEASE := e483580

export CGO_ENABLED := 0
FLAGS := -trimpath -ldflags '-X main.version=$(VERSION)'
HOST := $(shell go env GOOS)-$(shell go env GOARCH)
SYSTEMS ?= $(sort $(HOST) linux-amd64 linux-arm64 darwin-amd64 darwin-arm64 windows-amd64)
ARCHIVE := dist/alphapi-$(VERSION)
LINT := bin/lint-$(LINT_VERSION)/golangci-lint
APIDIFF := bin/apidiff-$(APIDIFF_VERSION)/apidiff

.PHONY: build install dist test campaigns race lint check-api check-install fuzz bench study compare mixsyn recipes clean FORCE

build:
	go build $(FLAGS) -o bin/ ./cmd/alphapi

install:
	go install $(FLAGS) ./cmd/alphapi

dist: $(SYSTEMS:%=$(ARCHIVE)-%.tar.gz)

$(ARCHIVE)-%.tar.gz: FORCE
	rm -rf $(ARCHIVE)-$*
	mkdir -p $(ARCHIVE)-$*/examples
	GOOS=$(word 1,$(subst -, ,$*)) GOARCH=$(word 2,$(subst -, ,$*)) go build $(FLAGS) -o $(ARCHIVE)-$*/ ./cmd/alphapi
	cp -R README.md docs $(ARCHIVE)-$*/
	cp examples/*.toml examples/*.csv $(ARCHIVE)-$*/examples/
	tar -C dist -czf $@ $(notdir $(ARCHIVE))-$*
	rm -rf $(ARCHIVE)-$*

test:
	go test ./...

campaigns:
	CAMPAIGNS=1 go test -timeout 30m ./...

# The detector needs a C compiler, which the product does not.
race:
	CGO_ENABLED=1 go test -race ./route -run Cancelled

$(LINT):
	GOBIN="$(CURDIR)/$(dir $(LINT))" go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(LINT_VERSION)

lint: $(LINT)
	@files=$$(gofmt -l .) && test -z "$$files" || { echo "gofmt would change: $$files"; exit 1; }
	$(LINT) run ./...

$(APIDIFF):
	GOBIN="$(CURDIR)/$(dir $(APIDIFF))" go install golang.org/x/exp/cmd/apidiff@$(APIDIFF_VERSION)

check-api: $(APIDIFF)
	bash .ci/check-api $(APIDIFF) $(RELEASE)

check-install: $(ARCHIVE)-$(HOST).tar.gz
	bash .ci/check-install $<

fuzz:
	go test ./basis -run '^$$' -fuzz . -fuzztime $(FUZZTIME)
	go test ./internal/read/expr -run '^$$' -fuzz . -fuzztime $(FUZZTIME)
	go test ./internal/read/matfile -run '^$$' -fuzz . -fuzztime $(FUZZTIME) -fuzzminimizetime 2s
	go test ./internal/read/clock -run '^$$' -fuzz . -fuzztime $(FUZZTIME) -fuzzminimizetime 2s
	go test ./internal/read/keyed -run '^$$' -fuzz . -fuzztime $(FUZZTIME) -fuzzminimizetime 2s
	go test ./internal/read/firmware -run '^$$' -fuzz . -fuzztime $(FUZZTIME) -fuzzminimizetime 2s
	go test ./bode -run '^$$' -fuzz . -fuzztime $(FUZZTIME) -fuzzminimizetime 2s
	go test ./logfile -run '^$$' -fuzz FuzzScan -fuzztime $(FUZZTIME) -fuzzminimizetime 2s
	go test ./logfile -run '^$$' -fuzz FuzzInspect -fuzztime $(FUZZTIME) -fuzzminimizetime 2s
	go test ./problem -run '^$$' -fuzz . -fuzztime $(FUZZTIME) -fuzzminimizetime 2s
	go test ./result -run '^$$' -fuzz . -fuzztime $(FUZZTIME) -fuzzminimizetime 2s

bench:
	go test -p 1 ./cmd/alphapi ./internal/cli ./internal/ui ./solver -run '^$$' -bench . -benchtime 10x

study: campaigns
	go run ./internal/dev/study

compare:
	rm -rf bin/release && mkdir -p bin/release
	git archive $(RELEASE) | tar -x -C bin/release
	go run ./internal/dev/compare bin/release
	rm -rf bin/release

# This rewrites the output and the pictures that the README and the recipes show.
recipes:
	go test ./internal/dev/recipes -count 1 -update

# This needs octave and octave-control.
mixsyn:
	go run ./internal/dev/octave

clean:
	rm -rf bin dist
