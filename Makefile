CARGO ?= cargo
PYTHON ?= python3
OUT ?= out/bitstream

# Tests run in each package's own folder, so the paths they are given must be absolute.
# $(abspath) would split a path at its spaces.
absolute = $(if $(filter /%,$(firstword $1)),,$(CURDIR)/)$1

ifneq ($(value QREADOUT_MEASURED_DATA),)
override QREADOUT_MEASURED_DATA := $(call absolute,$(value QREADOUT_MEASURED_DATA))
export QREADOUT_MEASURED_DATA
endif

ifneq ($(value QREADOUT_TOOLS),)
override QREADOUT_TOOLS := $(call absolute,$(value QREADOUT_TOOLS))
export QREADOUT_TOOLS
endif

TOOLS := verilator yosys nextpnr-ecp5 ecppack
CHECKERS := ruff mypy maturin tclsh yosys-smtbmc z3 iverilog slang oldest-verilator pyslang cocotb
INDEPENDENT := verilator yosys-smtbmc z3 iverilog slang oldest-verilator

INSTALLED := $(call absolute,$(or $(value QREADOUT_TOOLS),.tools))
in_tools = PATH="$$PATH:$(INSTALLED)/venv/bin:$(INSTALLED)/yosys/bin:$(INSTALLED)/iverilog/bin:$(INSTALLED)/slang/bin" $1
in_venv = PATH="$(INSTALLED)/venv/bin:$$PATH:$(INSTALLED)/iverilog/bin" $1
# The variable would make cargo build again, so it is given to the tests alone.
on_oldest = --config 'target."cfg(all())".runner=["env", "QREADOUT_VERILATOR=$(INSTALLED)/oldest-verilator/share/verilator/bin/verilator_bin"]'
EXAMPLE := --manifest-path examples/photon_counter/Cargo.toml

.PHONY: help demo test lint verify verify-quick mutants registers bench bitstream wheel test-rust test-python test-wheel python-methods tools $(TOOLS) $(CHECKERS)

help: ## List these targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / { printf "make %-15s %s\n", $$1, $$2 }' Makefile

demo: verilator ## Run the instruments on simulated physics, into out/demo
	$(CARGO) run --release -- demo --out out/demo

test: lint test-rust test-python ## Lint and test; set QREADOUT_MEASURED_DATA to include measured data

test-rust: verilator yosys
	$(CARGO) test --workspace --no-fail-fast

# The wheel is tried as users get it, in an environment of its own. It is built as the tests are,
# which saves minutes.
test-python: test-wheel
	$(PYTHON) scripts/test_wheel.py target/test-wheel $(PYTEST)

test-wheel: verilator maturin
	rm -rf target/test-wheel
	$(call in_tools,maturin) build --manifest-path python/Cargo.toml --out target/test-wheel

python-methods: test-wheel ruff ## Write Python's typed methods again from the experiments' settings
	$(PYTHON) scripts/python_methods.py target/test-wheel
	$(call in_tools,ruff) format --no-cache python/qreadout/_instruments.py

wheel: verilator maturin ## Build the Python wheel, into dist
	$(call in_tools,maturin) build --release --strip --manifest-path python/Cargo.toml --out dist

lint: verilator ruff mypy ## Run the linters, and check the build without a simulator
	$(call in_tools,ruff) format --check --no-cache
	$(call in_tools,ruff) check --no-cache
	$(call in_tools,mypy) --strict --cache-dir target/mypy scripts
	$(CARGO) fmt --all --check
	$(CARGO) clippy --workspace --all-targets -- -D warnings
	$(CARGO) check --no-default-features
	cp Cargo.lock examples/photon_counter
	$(CARGO) fmt $(EXAMPLE) --check
	$(CARGO) clippy $(EXAMPLE) --target-dir target --all-targets -- -D warnings

verify-quick: $(INDEPENDENT) ## Run the proofs, Icarus, slang, both Verilators' lint and the tutorial
	$(call in_tools,$(CARGO)) test --workspace --test verify quick::
	$(CARGO) $(on_oldest) test --workspace --test verify passes_verilator

verify: verify-quick tools tclsh ## Run those and the slow checks, which take hours
	$(call in_tools,$(CARGO)) test --workspace --test verify -- --skip quick::
	$(CARGO) test --workspace --tests -- --ignored random_designs
	$(CARGO) $(on_oldest) test --workspace --tests -- --ignored random_designs
	$(CARGO) $(on_oldest) test --workspace --test cosim
	$(MAKE) mutants
	$(MAKE) test-python PYTEST=--browser

mutants: verilator pyslang ## Count the changes to the Verilog that the tests catch
	PYTHONPATH=scripts $(call in_venv,python) -m mutation $(MUTANTS)

bench: tools iverilog cocotb ## Measure the figures of docs/performance.md, or the PARTS named
	$(call in_venv,$(CARGO)) bench --bench figures -- $(PARTS)

registers: verilator ## Write docs/registers again from the register maps
	for name in ion qubit vna spectrum mux; do \
	  $(CARGO) run --quiet -- render $$name --out target/registers > /dev/null && \
	  cp target/registers/registers.md docs/registers/$$name.md || exit 1; \
	done

bitstream: verilator ## Build DESIGN for BOARD, into OUT; OPTIONS go to `qreadout bitstream`
	$(if $(and $(DESIGN),$(BOARD)),,$(error name both, as in `make bitstream DESIGN=vna BOARD=red-pitaya`))
	$(if $(filter ecp5-%,$(BOARD)),$(MAKE) tools)
	$(CARGO) run --release -- bitstream "$(DESIGN)" --board "$(BOARD)" --out "$(OUT)" $(OPTIONS)

tools: $(TOOLS) ## Install into .tools whichever of Verilator, Yosys and nextpnr is not on PATH

$(TOOLS) $(CHECKERS):
	@$(PYTHON) scripts/install_tools.py $@
