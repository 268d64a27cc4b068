# SPDX-License-Identifier: GPL-2.0
#
# Included by the top Makefile. All that runs on the host is built with ASan and
# UBSan: the unit tests, and the two programs for selftests/host.

SANITIZE := -O1 -g -fsanitize=address,undefined -fno-sanitize-recover=all
UNIT := $(BUILD)/unit

# The module's sources see the shim in place of the kernel's headers.
SHIM_HEADERS := $(addprefix $(UNIT)/shim/linux/,$(addsuffix .h,bitops bits in in6 jiffies list \
	minmax mutex overflow rbtree rcupdate sched seqlock slab string types))
SHIM_FLAGS := -I$(UNIT)/shim -Ikernel -include selftests/unit/shim.h -Wno-sign-compare
MODULE_SOURCES := kernel/lib/addr.c $(wildcard kernel/rpmap/*.c)

# Any other test links to what it needs of the helper.
MODULE_TESTS := align_test map_test
HELPER_TESTS := $(filter-out $(MODULE_TESTS), \
	$(basename $(notdir $(wildcard selftests/unit/*_test.c))))

sanitized = $(patsubst %.c,$(UNIT)/obj/%.o,$(1))
link_sanitized = $(call quiet,LD) $(CC) $(SANITIZE) -o $@ $^ $(PIMRPD_LIBS) $(1)

.PHONY: host-tests
host-tests: $(addprefix $(UNIT)/,$(MODULE_TESTS) $(HELPER_TESTS) pimrp pimrpd)

$(UNIT)/pimrp: $(call sanitized,$(PIMRP_SOURCES) $(LIB_SOURCES))
	$(link_sanitized)

$(UNIT)/pimrpd: $(call sanitized,$(PIMRPD_SOURCES) $(LIB_SOURCES))
	$(link_sanitized)

$(UNIT)/helper.a: $(call sanitized,$(filter-out %/main.c,$(PIMRPD_SOURCES)) $(LIB_SOURCES))
	$(call quiet,AR) rm -f $@ && $(AR) qcs $@ $^

$(addprefix $(UNIT)/,$(HELPER_TESTS)): $(UNIT)/%: $(UNIT)/obj/selftests/unit/%.o $(UNIT)/helper.a
	$(call link_sanitized,-lcmocka)

MAP_TEST := $(call sanitized,$(MODULE_SOURCES) $(addprefix selftests/unit/,map_test.c model.c shim.c))
ALIGN_TEST := $(call sanitized,kernel/switchover/align.c selftests/unit/align_test.c)
SHIMMED := $(MAP_TEST) $(ALIGN_TEST)
$(UNIT)/map_test: $(MAP_TEST)
$(UNIT)/align_test: $(ALIGN_TEST)
$(addprefix $(UNIT)/,$(MODULE_TESTS)):
	$(call link_sanitized,-lcmocka)

UNIT_FLAGS = $(or $(call program_folder,$<),-Iuser/pimrpd)
$(SHIMMED): UNIT_FLAGS = $(SHIM_FLAGS)
$(SHIMMED): | $(SHIM_HEADERS)

$(SHIM_HEADERS):
	@mkdir -p $(@D) && touch $@

$(UNIT)/obj/%.o: %.c VERSION
	@mkdir -p $(@D)
	$(call quiet,CC) $(CC) $(WARNINGS) $(UNIT_FLAGS) $(USER_FLAGS) $(SANITIZE) -MMD -MP -c -o $@ $<

-include $(wildcard $(UNIT)/obj/*/*.d $(UNIT)/obj/*/*/*.d $(UNIT)/obj/*/*/*/*.d)
