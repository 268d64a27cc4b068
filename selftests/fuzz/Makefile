# SPDX-License-Identifier: GPL-2.0
#
# Included by the top Makefile. Each file here adds its fuzzers to one program.

FUZZ := $(BUILD)/fuzz
FUZZ_CC ?= clang
FUZZ_FLAGS := -O1 -gline-tables-only -fsanitize=address,undefined -fno-sanitize-recover=all

fuzzed = $(patsubst %.c,$(FUZZ)/obj/%.o,$(1))

# What is named module*.c is built, like the module's own files, against a shim.
FUZZ_SHIM_HEADERS := $(addprefix $(FUZZ)/shim/,$(filter-out linux/pimrp.h,$(sort \
	$(shell sed -n 's/^.include <\(.*\)>/\1/p' kernel/lib/*.[ch] kernel/inet/*.[ch]))))
FUZZ_SHIMMED := $(call fuzzed,$(addprefix kernel/,lib/addr.c inet/inner.c inet/pim.c) \
	$(wildcard selftests/fuzz/module*.c))

FUZZ_SOURCES := $(LIB_SOURCES) $(filter-out %/main.c,$(PIMRPD_SOURCES)) \
	$(filter-out %/import.c,$(wildcard user/pimrp/import/*.c)) \
	$(addprefix user/pimrp/,plan/picture.c plan/topology.c)

$(FUZZ)/fuzz: $(call fuzzed,$(wildcard selftests/fuzz/*.c)) $(FUZZ_SHIMMED) $(FUZZ)/project.a
	$(call quiet,LD) $(FUZZ_CC) $(FUZZ_FLAGS) -fsanitize=fuzzer -o $@ $^ $(PIMRPD_LIBS) -lcmocka

$(FUZZ)/project.a: $(call fuzzed,$(FUZZ_SOURCES))
	$(call quiet,AR) rm -f $@ && $(AR) qcs $@ $^

FUZZ_INCLUDES = -Iuser/pimrpd -Iuser/pimrp -Iselftests/unit
$(FUZZ_SHIMMED): FUZZ_INCLUDES = -I$(FUZZ)/shim -Ikernel -Iselftests/unit \
	-include selftests/fuzz/module_shim.h
$(FUZZ_SHIMMED): | $(FUZZ_SHIM_HEADERS)

$(FUZZ_SHIM_HEADERS):
	@mkdir -p $(@D) && touch $@

$(FUZZ)/obj/%.o: %.c VERSION
	@mkdir -p $(@D)
	$(call quiet,CC) $(FUZZ_CC) $(FUZZ_INCLUDES) $(USER_FLAGS) $(FUZZ_FLAGS) \
		-Werror=implicit-function-declaration -fsanitize=fuzzer-no-link -MMD -MP -c -o $@ $<

-include $(wildcard $(FUZZ)/obj/*/*.d $(FUZZ)/obj/*/*/*.d $(FUZZ)/obj/*/*/*/*.d)
