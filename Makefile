# make              builds ./encoder, ./decoder and ./hufflet
# make demo         round-trips a text log, a binary log, a journal and the classic pair
# make test         runs the tests: those under QEMU, in C and in Python too
# make test-release adds the slow builds: every C library, installs from git, and a host that is not x86
# make wheel        builds the Python package in target/wheels
# make firmware     sends values through an emulated board: BOARD, FORMAT, INPUT, OUTPUT
# make c            builds libhufflet.a and hufflet.h in target/c: TARGET
# make c-dist       builds target/hufflet-c.zip: the C libraries for people with no Rust: TARGET
# make c-demo       decodes values with a C program on the emulated micro:bit: INPUT, OUTPUT
# make c-header     generates core/c/include/hufflet.h anew
# make footprint    prints flash, RAM and instructions for each board: INPUT, CHANNELS
# make bench        measures us beside the peers: DATA, CHANNELS, WORKLOAD, LOG, STRUCTS, ONLY, CHART
# make bench-python is the part of that which measures the Python package: LOG
# make bench-sizes  measures sizes beside FLAC, JPEG-LS and libaec: DATA
# make check-data   checks sizes and budgets on real data: DATA
# make mutants      shows that the journal's tests fail without each of its safeguards
# make soak         mixes every fault of flash for ten minutes, and prints what has happened
# make fuzz         runs each fuzz target: SECONDS_EACH

BOARD ?= microbit
FORMAT ?= pair
OUTPUT ?= target/from-board.txt
CHART ?= target/performance.svg
SECONDS_EACH ?= 300

COMMANDS := encoder decoder hufflet
RELEASE := $(or $(CARGO_TARGET_DIR),target)/release
DEMO := target/demo
DEBUG := $(or $(CARGO_TARGET_DIR),target)/debug
PYTHON := host-cli/python
VENV := target/venv
C_TARGET = $(or $(TARGET),$(shell rustc --print host-tuple))
C_FOLDER = target/c/$(or $(TARGET),host)
# $(call option,NAME,VALUE) is `--NAME 'VALUE'`, or nothing if the value is empty.
option = $(if $(2),--$(1) '$(2)')

.PHONY: all demo test test-release test-python dev-wheel wheel firmware c c-dist c-demo c-header footprint bench bench-python bench-sizes check-data mutants soak fuzz clean

all:
	cargo build --locked --release --package hufflet-cli
	cp -f $(addprefix $(RELEASE)/,$(COMMANDS)) .

demo: all
	host-cli/demo $(DEMO)

test:
	cargo test --locked
	cargo test --locked --test qemu --test c --test journal --test formatter -- --ignored --skip ten_minutes
	cargo test --locked --test c_dist -- --ignored with_no_rust
	$(MAKE) test-python

test-release: test
	cargo test --locked --test c_dist -- --ignored every_library
	.ci/packages --from-git
	@# Nothing is linked, so any C compiler will do for Zstandard.
	CC_aarch64_unknown_linux_gnu=cc CFLAGS_aarch64_unknown_linux_gnu=-O0 AR_aarch64_unknown_linux_gnu=ar \
	    firmware-demo/setup cargo aarch64-unknown-linux-gnu check --locked --package hufflet-cli

$(VENV)/ready: $(PYTHON)/requirements-dev.txt
	firmware-demo/setup venv
	python3 -m venv $(VENV)
	$(VENV)/bin/pip install --quiet --disable-pip-version-check --requirement $<
	touch $@

# $(call install_wheel,PROFILE,OPTIONS) builds the package, and installs it in the virtual environment.
define install_wheel
	rm -rf target/wheels/$(1)
	$(VENV)/bin/maturin build --locked --profile $(1) $(2) --manifest-path $(PYTHON)/Cargo.toml --interpreter $(VENV)/bin/python --out target/wheels/$(1)
	$(VENV)/bin/pip install --quiet --disable-pip-version-check --force-reinstall --no-deps target/wheels/$(1)/*.whl
endef

# The tests need the command, and building it as `cargo test` does saves a second build.
test-python: dev-wheel
	cargo test --locked --no-run --quiet
	HUFFLET='$(abspath $(DEBUG))/hufflet' $(VENV)/bin/pytest --quiet -p no:cacheprovider $(PYTHON)/tests

# Optimising the commands a second time would take half of this build.
dev-wheel: $(VENV)/ready
	$(call install_wheel,dev,--config profile.dev.package.hufflet-cli.opt-level=0)

wheel: $(VENV)/ready
	$(call install_wheel,release)

firmware:
	@mkdir -p target
	cargo run --locked --quiet --bin firmware -- --board '$(BOARD)' --format '$(FORMAT)' --output '$(OUTPUT)' $(call option,input,$(INPUT))

c:
	firmware-demo/setup cargo '$(C_TARGET)' rustc --locked --profile firmware --package hufflet-c --crate-type staticlib
	@mkdir -p '$(C_FOLDER)'
	cp 'target/firmware/$(C_TARGET)/firmware/libhufflet_c.a' '$(C_FOLDER)/libhufflet.a'
	cp core/c/include/hufflet.h '$(C_FOLDER)/hufflet.h'
	@# Rust adds its own memcpy, sqrtf and the like, which would replace the program's.
	@cd '$(C_FOLDER)' && $(AR) t libhufflet.a | grep -v -e '^hufflet_c' -e SYMDEF | xargs $(AR) ds libhufflet.a

c-dist:
	core/c/dist/build $(TARGET)

c-demo:
	@mkdir -p target
	cargo run --locked --quiet --bin firmware -- --board microbit --format c --output '$(OUTPUT)' $(call option,input,$(INPUT))

c-header:
	@mkdir -p target
	cargo run --locked --quiet --package hufflet-header > target/hufflet.h
	mv target/hufflet.h core/c/include/hufflet.h

footprint:
	cargo run --locked --quiet --bin footprint -- $(if $(INPUT),'$(INPUT)') $(call option,channels,$(CHANNELS))

bench: $(if $(ONLY),,bench-python)
	@firmware-demo/setup zstd xz bzip2 time
	cargo build --locked --release --package hufflet-cli --package hufflet-bench
	$(RELEASE)/hufflet-bench --commands $(RELEASE) --chart '$(CHART)' \
	    $(call option,data,$(DATA)) $(call option,channels,$(or $(CHANNELS),imu=6)) $(call option,workload,$(WORKLOAD)) $(call option,log,$(LOG)) $(call option,structs,$(STRUCTS)) $(call option,only,$(ONLY))

bench-python: wheel
	cargo build --locked --release --package hufflet-cli --package hufflet-bench
	$(VENV)/bin/python tests/bench/python/calls.py $(RELEASE)/calls
	$(VENV)/bin/python tests/bench/python/arrays.py
	$(VENV)/bin/python tests/bench/python/tables.py $(if $(LOG),'$(LOG)')

bench-sizes: all $(VENV)/ready
	@test -d '$(DATA)' || { echo 'usage: make bench-sizes DATA=folder' >&2; exit 2; }
	@firmware-demo/setup flac aec
	$(VENV)/bin/python tests/bench/python/specialists.py hufflet '$(DATA)'

check-data: dev-wheel
	@test -d '$(DATA)' || { echo 'usage: make check-data DATA=folder' >&2; exit 2; }
	HUFFLET_DATA="$$(cd '$(DATA)' && pwd)" cargo test --locked --test data -- --ignored
	HUFFLET_DATA='$(DATA)' $(VENV)/bin/pytest --quiet -p no:cacheprovider $(PYTHON)/tests/check_data.py

mutants:
	tests/mutants

soak:
	cargo test --locked --release --package hufflet --test journal ten_minutes -- --ignored --nocapture

# What is fuzzed has no raw pointers for a sanitiser to watch, and without one, stable Rust will do.
fuzz:
	@cargo fuzz --version >/dev/null 2>&1 || cargo install --locked cargo-fuzz
	cargo run --locked --quiet --bin seeds write
	cd tests && for target in $$(cargo fuzz list); do \
	    cargo fuzz run --sanitizer none --debug-assertions $$target -- -max_total_time=$(SECONDS_EACH) -timeout=20 -close_fd_mask=3 || exit; \
	done

clean:
	cargo clean
	rm -f $(COMMANDS)
