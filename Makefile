# Each target installs or builds what it lacks, given the .NET SDK.

export PATH := $(CURDIR)/artifacts/tools:$(CURDIR)/artifacts/conda/mediamtx/bin:$(PATH)
export DOTNET_NOLOGO := 1

PORT ?= 8080
DATA ?= .rondo/demo
OUT ?= artifacts/packages
SOURCES := $(shell find src sidecar web -type f | sed 's/ /\\ /g') $(wildcard Directory.*.props)
PUBLISH := dotnet publish -c Release --use-current-runtime -p:PublishReadyToRun=true -v quiet
TEST_PROJECTS := $(patsubst tests/%.Tests,%,$(wildcard tests/*.Tests))
VIRTUAL_TIME := Nodes Core Control Api
END_TO_END := env RONDO_APP="$(CURDIR)/artifacts/app" dotnet artifacts/bin/Rondo.EndToEnd.Tests/release/Rondo.EndToEnd.Tests.dll
COMPARE := $(PUBLISH) benchmarks/Rondo.Comparisons -o artifacts/compare && artifacts/compare/Rondo.Comparisons

.PHONY: build build-tests demo test test-real-time test-simulations test-virtual-time test-players lint e2e generate pack
.PHONY: test-firefox test-newest-ffmpeg test-seaweedfs
.PHONY: bench bench-overload bench-audience bench-hardware bench-uplink bench-ingest bench-live bench-idle clean

build: bin/rondo

bin/rondo: $(SOURCES) node_modules
	$(PUBLISH) src/Cli -o artifacts/app
	mkdir -p bin
	ln -sf ../artifacts/app/rondo $@
	touch $@

node_modules: package-lock.json
	scripts/need npm
	npm ci --no-audit --no-fund --silent
	touch $@

demo: bin/rondo
	scripts/need ffmpeg
	PORT="$(PORT)" DATA="$(DATA)" scripts/demo $(if $(FILE),"$(FILE)")

# Where there is a headless shell of Chromium, the tests take that, since it is much lighter.
build-tests: node_modules
	scripts/need ffmpeg chromium nginx promtool
	! apt-cache show chromium-headless-shell >/dev/null 2>&1 || scripts/need chromium-headless-shell
	scripts/need-helm
	command -v mediamtx >/dev/null || ! command -v micromamba >/dev/null || $(MAKE) --no-print-directory artifacts/conda/mediamtx
	dotnet build Operator.sln -c Release -v quiet

# Tests on the real clock fail when other work keeps their viewers from a processor, so their projects run one at a time. They start
# the build that users get. Tests on virtual time cannot be late, and take only the processor time that the others leave.
test: build-tests bin/rondo
	$(MAKE) --no-print-directory --jobs=3 --keep-going test-real-time test-simulations test-virtual-time
	$(if $(LONG),,@echo "The long tests were skipped. make test LONG=1 runs them too.")

# Media is last, since it alone keeps the processors busy once the tests on virtual time have ended.
test-real-time:
	scripts/run-tests EndToEnd $(filter-out EndToEnd Media Kubernetes Simulation $(VIRTUAL_TIME),$(TEST_PROJECTS)) Media

test-simulations:
	nice -n 19 scripts/run-tests Simulation

test-virtual-time:
	nice -n 19 scripts/run-tests $(VIRTUAL_TIME)

# Every browser player, at both speeds and on every kind of file. It needs the processors to itself.
test-players: build-tests bin/rondo
	RONDO_ALL_PLAYERS=1 $(END_TO_END) -parallel none \
	  -method '*Each_player_shows_every_frame*' -method '*A_file_plays_to_its_true_end*'

test-firefox: build-tests bin/rondo
	command -v firefox >/dev/null || scripts/need firefox-esr
	RONDO_FIREFOX=1 $(END_TO_END) -namespace '*.Embedding'

# A program from conda-forge, whose builds are newer than a distribution's.
artifacts/conda/%:
	@command -v micromamba >/dev/null || { echo "This needs micromamba, to install $* from conda-forge."; exit 1; }
	micromamba create --yes --quiet --prefix "$(CURDIR)/$@" --channel conda-forge $*

test-newest-ffmpeg: build-tests artifacts/conda/ffmpeg
	PATH="$(CURDIR)/artifacts/conda/ffmpeg/bin:$$PATH" LONG=1 scripts/run-tests Media

test-seaweedfs: build-tests bin/rondo artifacts/conda/seaweedfs
	PATH="$(CURDIR)/artifacts/conda/seaweedfs/bin:$$PATH" scripts/with-seaweedfs $(END_TO_END) -namespace '*.Archiving'

# Every build runs the analyzers and the style rules. This adds what a build does not check: white space and the order of usings.
lint: node_modules
	dotnet format whitespace . --folder --verify-no-changes --exclude artifacts node_modules
	dotnet format style Operator.sln --verify-no-changes --diagnostics IDE0055 $(FORMAT_FLAGS)
	! git grep -nE '^.{141}' -- '*.cs'
	npm run --silent check

e2e:
	dotnet run --project tests/Kubernetes.Tests $(E2E_FLAGS)

generate:
	dotnet run --project operator -- generate .

pack: node_modules
	scripts/need-helm
	dotnet pack src/Cli -c Release -o "$(OUT)" -v quiet
	helm package charts/rondo -d "$(OUT)"

bench: node_modules
	scripts/need ffmpeg nginx wrk
	$(COMPARE) chunks-memory chunks-disk cost ingest crowd long-title starting-points films library catalog records archive
	dotnet run -c Release --project benchmarks/Rondo.Benchmarks -- --filter '*'

bench-ingest: node_modules
	scripts/need ffmpeg
	$(COMPARE) first-play complete import watched-ladder ingest-memory

bench-live: build-tests
	$(COMPARE) live-delay long-broadcast

bench-idle: bin/rondo
	scripts/need ffmpeg
	$(COMPARE) idle-demo

# Needs root, for the kernel's read limit.
bench-overload: node_modules
	scripts/need ffmpeg nginx
	$(COMPARE) overload-constant overload-bursty popular

# Needs root too, and 50 GB of disk.
bench-audience: node_modules
	scripts/need ffmpeg nginx
	$(COMPARE) ladder ladder-pinned ladder-bursty lecture browsing

# Needs root too, and 15 GB of disk.
bench-hardware: node_modules
	scripts/need ffmpeg
	$(COMPARE) capped processor hung

# Needs root too, for a network namespace.
bench-uplink: node_modules
	scripts/need ffmpeg nginx
	$(COMPARE) uplink

clean:
	rm -rf artifacts bin node_modules
