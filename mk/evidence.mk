# Long-running evidence. BATTERY_FLAGS and BENCH_FLAGS go to the scripts; try --help.

RUN_SCRIPT = MIMSOLVE='$(abspath $(PROGRAM))' $(PYTHON) -B

.PHONY: battery battery-steady battery-transient
battery: battery-steady battery-transient

battery-steady battery-transient: battery-%: $(PROGRAM)
	@$(DEPS) check battery
	$(RUN_SCRIPT) scripts/battery.py $* $(BATTERY_FLAGS)
