# make               build build/mimsolve
# make deps demo     install missing Debian packages, build, and solve a shipped case
# make deps test     the same, and run the tests; FILTER=word picks some, SANITIZE=1 adds sanitizers
# docs/install.md lists every target and variable.

.DEFAULT_GOAL := all
.DELETE_ON_ERROR:
MAKEFLAGS += --no-print-directory
PYTHON ?= $(firstword $(wildcard /usr/bin/python3) python3)
DEPS = CC='$(CC)' CPPFLAGS='$(CPPFLAGS)' PYTHON='$(PYTHON)' sh scripts/deps.sh
OTHER_GOALS := $(filter-out deps,$(MAKECMDGOALS))

.PHONY: deps
deps:
	@$(DEPS) install $(or $(OTHER_GOALS),test)

ifneq ($(filter deps,$(MAKECMDGOALS)),)
# The other goals run in a second make: after deps even under -j, and seeing what it installed.
.PHONY: after-deps $(OTHER_GOALS)
$(OTHER_GOALS): after-deps
	@:
after-deps: deps
	@$(MAKE) $(OTHER_GOALS)
else
include mk/build.mk
include $(filter-out mk/build.mk,$(sort $(wildcard mk/*.mk)))
endif
