export CGO_ENABLED := 0

.PHONY: build test test-race test-released lint fuzz test-cluster study study-plan bench profile dist test-dist chart

build:
	go build -trimpath -o bin/calibrate ./cmd/calibrate

test:
	go test ./...

# The packages in which goroutines share work. The race detector needs a C compiler, and cannot see into assembly,
# so this run also tests the portable code.
CONCURRENT := ./lobster ./fx ./databento ./itch ./ticks ./pipeline ./backtest ./survey ./simulate \
	./internal/basket ./internal/follow ./internal/review ./internal/feed/... ./internal/input/source ./internal/store/... ./internal/cli/...
test-race:
	CGO_ENABLED=1 go test -race -short -tags purego $(CONCURRENT)

# Builds the released commits from the history, and compares their API, flags, results and stored files with today's.
# The API is compared in any case, and the rest where ../shared lies beside the checkout.
test-released: build
	go run ./internal/dev/apicheck
	@if test -x ../shared/check; then ../shared/check bin/calibrate released; \
	else echo "only the API was compared: there is no ../shared beside the checkout"; fi

lint:
	@unformatted=$$(gofmt -l .); test -z "$$unformatted" || { echo "gofmt would change: $$unformatted"; exit 1; }
	go vet ./...
	go tool -modfile=tools/go.mod staticcheck ./...

# Runs every fuzz target in turn. FUZZ picks targets by a regular expression.
FUZZTIME ?= 30s
FUZZ ?= .
fuzz:
	@set -e; for package in $$(go list ./...); do \
		targets=$$(go test -list '^Fuzz' $$package) || { echo "$$targets"; exit 1; }; \
		for target in $$(echo "$$targets" | grep '^Fuzz' | grep -E '$(FUZZ)'); do \
			echo "$$package $$target"; \
			go test -run '^$$' -fuzz "^$$target\$$" -fuzztime $(FUZZTIME) -fuzzminimizetime 10x $$package; \
		done; \
	done

test-cluster:
	scripts/test-cluster.sh

study:
	go run ./internal/dev/study

study-plan: build
	go run ./internal/dev/planstudy -binary bin/calibrate

PYTHON ?= python3

# BENCH_DIR keeps the generated data for the next run. BENCH picks the file cases by a regular expression.
bench: build
	go run ./internal/dev/bench -dir '$(BENCH_DIR)' -only '$(BENCH)'
	go run ./internal/dev/feedbench -binary bin/calibrate -dir '$(BENCH_DIR)'
	go run ./internal/dev/deskbench -binary bin/calibrate
	go test -p 1 -run '^$$' -bench 'Solve|Depth|MillionPaths|Plan|Decision|WalkForward|Fit|Page' -benchmem \
		./solver ./simulate ./plan ./backtest ./estimate ./report
	$(PYTHON) internal/dev/scipy/compare.py bin/calibrate

# Go compiles the command with this profile. An old one costs only speed: renew it after changing a hot loop.
profile:
	go test -trimpath -pgo off -run '^$$' -bench UsualWork -benchtime 6s -cpuprofile default.prof ./cmd/calibrate
	mv default.prof cmd/calibrate/default.pgo
	rm calibrate.test

dist:
	scripts/dist.sh

test-dist:
	scripts/test-dist.sh

chart: build
	dir=$$(mktemp -d) && bin/calibrate demo --out $$dir >/dev/null && bin/calibrate report --out $$dir --charts svg && \
		cp $$dir/charts/SMALL-probes.svg docs/img/ && rm -r $$dir
