# make paper [PROFILE=quick|full] [DATA=file, folder, glob or list] [DATA_ONLY=1] [ONLY=msmd] [RESULTS=folder] [JOBS=n] [SET="name=value ..."]

PAPERS  := bts msaci spotvol msmd msacd
PROFILE ?= quick
PLATFORMS ?= linux-amd64 linux-arm64 darwin-amd64 darwin-arm64 windows-amd64 windows-arm64
FUZZTIME ?= 5m
LINT_VERSION := v2.15.0
LINT := bin/golangci-lint-$(LINT_VERSION)
GOTESTSUM_VERSION := v1.13.0
GOTESTSUM := bin/gotestsum-$(GOTESTSUM_VERSION)
APIDIFF_VERSION := v0.0.0-20261121134650-e1094eeca1b5
APIDIFF := bin/apidiff-$(APIDIFF_VERSION)

# All targets build alike, and so share Go's build cache.
export CGO_ENABLED := 0
export GOFLAGS := $(shell go env GOFLAGS) -trimpath

# Values reach the shell as variables, so that spaces, quotes and dollars in them stay text.
override DATA := $(value DATA)
override RESULTS := $(value RESULTS)
override SET := $(value SET)
export SET DATA DATA_ONLY RESULTS PROFILE JOBS

comma := ,
chosen := $(or $(subst $(comma), ,$(ONLY)),$(PAPERS))

results_folder = $${RESULTS:-results/$(if $(DATA),own,$$PROFILE)}

.PHONY: paper pdf build dist test test-paper test-compat test-install test-slurm race soak fuzz bench lint docs clean

paper: build
	@$(if $(filter-out $(PAPERS),$(chosen)),$(error ONLY takes some of: $(PAPERS)))
	@set -f; bin/tickpaper run $(chosen:%=experiments/%) --profile "$$PROFILE" \
		$${DATA:+--data "$$DATA"} $${DATA_ONLY:+--data-only} $${RESULTS:+--results "$$RESULTS"} $${JOBS:+--jobs "$$JOBS"} $$(for one in $$SET; do echo "--set=$$one"; done)

build:
	@go build -buildvcs=false -o bin/tickpaper .

pdf: paper
	@command -v pdflatex >/dev/null || { echo "make pdf needs pdflatex, with amsmath, booktabs, geometry and graphicx" >&2; exit 2; }
	@cd "$(results_folder)" && { pdflatex -halt-on-error -interaction=batchmode all.tex >/dev/null || { tail -n 20 all.log >&2; exit 1; }; } && rm all.aux all.log
	@echo "wrote $(results_folder)/all.pdf"

dist: $(PLATFORMS:%=dist-%)

dist-%:
	rm -rf dist/tickpaper-$* dist/tickpaper-$*.*
	GOOS=$(word 1,$(subst -, ,$*)) GOARCH=$(word 2,$(subst -, ,$*)) go build -ldflags=-s -o dist/tickpaper-$*/ .
	cp -R LICENSE README.md docs dist/tickpaper-$*/
	cd dist && $(if $(filter windows-%,$*),zip -qr tickpaper-$*.zip,tar -czf tickpaper-$*.tar.gz) tickpaper-$*
	rm -r dist/tickpaper-$*

# Ends with the tests that were skipped, and why.
test: $(GOTESTSUM)
	$(GOTESTSUM) --format-hide-empty-pkg ./...

test-paper: paper
	go test -tags acceptance -count=1 -timeout 20m -skip Install ./acceptance

# Holds this tree against each commit in acceptance/compat/releases.txt. Needs their git history.
test-compat: build $(APIDIFF)
	APIDIFF="$(CURDIR)/$(APIDIFF)" go test -tags acceptance -count=1 -timeout 20m ./acceptance/compat

test-install:
	go test -tags acceptance -count=1 -timeout 20m -run Install ./acceptance

# Starts a private two-node Slurm on loopback. Needs slurmctld, slurmd, slurm-client and munge.
test-slurm:
	go test -tags slurm -count=1 -parallel 4 -timeout 6m -run '^TestSlurm$$' -v ./internal/cli

# Leaves out the tests that mostly compute or build, which the detector slows many times over.
race:
	CGO_ENABLED=1 go test -race -skip 'Copy|Schema|Killed|Wrong|Another|WholeSample|InTheArchive|DataFolders|APaperRuns' ./pipeline/... ./internal/cli

soak:
	TICKPAPER_LONG=1 go test -count=1 -timeout 2h ./...

fuzz:
	go test -run '^$$' -fuzz FuzzSpec -fuzzminimizetime 10x -fuzztime $(FUZZTIME) ./pipeline/plan
	go test -run '^$$' -fuzz FuzzExpression -fuzzminimizetime 10x -fuzztime $(FUZZTIME) ./internal/expr
	go test -run '^$$' -fuzz FuzzRead -fuzzminimizetime 10x -fuzztime $(FUZZTIME) ./internal/ingest/tickfile
	go test -run '^$$' -fuzz FuzzDBN -fuzzminimizetime 10x -fuzztime $(FUZZTIME) ./internal/ingest/tickfile

bench: build
	@go run ./bench

lint: $(LINT)
	$(LINT) run ./...
	go vet ./...

$(LINT):
	GOBIN="$(CURDIR)/bin" go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(LINT_VERSION)
	mv bin/golangci-lint $@

$(GOTESTSUM):
	GOBIN="$(CURDIR)/bin" go install gotest.tools/gotestsum@$(GOTESTSUM_VERSION)
	mv bin/gotestsum $@

$(APIDIFF):
	GOBIN="$(CURDIR)/bin" go install golang.org/x/exp/cmd/apidiff@$(APIDIFF_VERSION)
	mv bin/apidiff $@

docs: build
	bin/tickpaper stages --markdown > docs/stages.md

clean:
	rm -rf bin dist
