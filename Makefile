BUILD ?= build
CFLAGS ?= -O3 -g
LAPACK_LIBS ?= -llapacke
WARNINGS := -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wstrict-prototypes -Wmissing-prototypes
# No contraction into fused multiply-adds, so that every machine rounds alike.
REQUIRED := -std=c11 -D_GNU_SOURCE -Isrc -pthread -ffp-contract=off -fno-math-errno $(WARNINGS)
ifdef SANITIZE
REQUIRED += -fsanitize=address,undefined -fno-sanitize-recover=all
endif
LIBS := -lconfig $(LAPACK_LIBS) -lm

OBJECTS := $(patsubst %.c,$(BUILD)/%.o,$(wildcard src/*/*.c))
UNIT_TESTS := $(patsubst %.c,$(BUILD)/%,$(wildcard tests/unit/test_*.c))

.PHONY: all unit clean
all: $(BUILD)/mimsolve

$(BUILD)/mimsolve: $(BUILD)/src/main.o $(BUILD)/libmimsolve.a
	$(CC) $(REQUIRED) $(CFLAGS) $(LDFLAGS) -o $@ $^ $(LIBS)

$(BUILD)/libmimsolve.a: $(OBJECTS)
	$(RM) $@
	$(AR) rcs $@ $^

$(BUILD)/%.o: %.c
	@mkdir -p $(@D)
	$(CC) $(REQUIRED) $(CPPFLAGS) $(CFLAGS) -MMD -MP -c -o $@ $<

$(UNIT_TESTS): %: %.o $(BUILD)/libmimsolve.a
	$(CC) $(REQUIRED) $(CFLAGS) $(LDFLAGS) -o $@ $^ -lcmocka $(LIBS)

unit: $(UNIT_TESTS)
	@set -e; for test in $^; do $$test; done

clean:
	$(RM) -r $(BUILD)

-include $(OBJECTS:.o=.d) $(BUILD)/src/main.d $(UNIT_TESTS:=.d)
