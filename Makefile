# make paper [PROFILE=quick|full] [DATA=file, folder or glob] [ONLY=msmd] [RESULTS=folder] [JOBS=n]

PAPERS  := bts msaci spotvol msmd msacd
PROFILE ?= quick
LINT_VERSION := v2.15.0
LINT := bin/golangci-lint-$(LINT_VERSION)

export CGO_ENABLED := 0

# Values reach the shell as variables, so that spaces, quotes and dollars in them stay text.
override DATA := $(value DATA)
override RESULTS := $(value RESULTS)
export DATA RESULTS PROFILE JOBS

comma := ,
chosen := $(or $(subst $(comma), ,$(ONLY)),$(PAPERS))

.PHONY: paper build test race lint docs clean

paper: build
	@$(if $(filter-out $(PAPERS),$(chosen)),$(error ONLY takes some of: $(PAPERS)))
	@bin/tickpaper run $(chosen:%=experiments/%) --profile "$$PROFILE" \
		$${DATA:+--data "$$DATA"} $${RESULTS:+--results "$$RESULTS"} $${JOBS:+--jobs "$$JOBS"}

build:
	@go build -buildvcs=false -o bin/tickpaper .

test:
	go test ./...

race:
	CGO_ENABLED=1 go test -race -short ./pipeline/...

lint: $(LINT)
	$(LINT) run ./...
	go vet ./...

$(LINT):
	GOBIN="$(CURDIR)/bin" go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(LINT_VERSION)
	mv bin/golangci-lint $@

docs: build
	bin/tickpaper stages --markdown > docs/stages.md

clean:
	rm -rf bin dist
