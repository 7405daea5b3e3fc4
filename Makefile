export CGO_ENABLED := 0

.PHONY: build test lint

build:
	go build -trimpath -o bin/calibrate ./cmd/calibrate

test:
	go test ./...

lint:
	@unformatted=$$(gofmt -l .); test -z "$$unformatted" || { echo "gofmt would change: $$unformatted"; exit 1; }
	go vet ./...
	go tool -modfile=tools/go.mod staticcheck ./...

# Runs every fuzz target in turn. FUZZ picks targets by a regular expression.
FUZZTIME ?= 30s
FUZZ ?= .
.PHONY: fuzz
fuzz:
	@set -e; for package in $$(go list ./...); do \
		targets=$$(go test -list '^Fuzz' $$package) || { echo "$$targets"; exit 1; }; \
		for target in $$(echo "$$targets" | grep '^Fuzz' | grep -E '$(FUZZ)'); do \
			echo "$$package $$target"; \
			go test -run '^$$' -fuzz "^$$target\$$" -fuzztime $(FUZZTIME) -fuzzminimizetime 2s $$package; \
		done; \
	done

.PHONY: test-cluster
test-cluster:
	scripts/test-cluster.sh

.PHONY: study
study:
	go run ./internal/study
