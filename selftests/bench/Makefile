# SPDX-License-Identifier: GPL-2.0
#
# Included by the top Makefile, after that of the unit tests.

.PHONY: bench-tools
bench-tools: $(BUILD)/bench/blast $(BUILD)/bench/lookup

compile_bench = $(call quiet,CC) mkdir -p $(@D) && \
	$(CC) $(WARNINGS) $(1) $(USER_FLAGS) $(CFLAGS) -o $@ $(filter %.c,$^)

$(BUILD)/bench/blast: selftests/bench/blast.c
	$(compile_bench)

$(BUILD)/bench/lookup: selftests/bench/lookup.c selftests/unit/shim.c $(MODULE_SOURCES) \
		$(wildcard kernel/*/*.h) | $(SHIM_HEADERS)
	$(call compile_bench,$(SHIM_FLAGS))
