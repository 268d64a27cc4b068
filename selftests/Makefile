# SPDX-License-Identifier: GPL-2.0
#
# The tests as a kselftest target:
#
#   make -C selftests install INSTALL_PATH=DIR
#
# gives a tree that DIR/run_kselftest.sh runs, on a test machine that has the module loaded.
# KSELFTEST is a kernel's tools/testing/selftests; by default the distribution's is fetched.

ifndef KSELFTEST
KSELFTEST := $(shell ../scripts/fetch-kernel-tools)/tools/testing/selftests
endif

BUILD ?= build
OUTPUT := $(abspath $(if $(filter /%,$(BUILD)),,../)$(BUILD))/selftests

TEST_PROGS := $(sort $(wildcard $(addsuffix /*.py,kernel pimrp pimrpd system)))
TEST_FILES := bench lib $(OUTPUT)/top

# lib.mk installs one collection. Its runner is at the top of the tree, above that.
ifdef COLLECTION
include $(KSELFTEST)/lib.mk
else
this_collection = $(MAKE) -s --no-print-directory COLLECTION=pimrp KSELFTEST=$(KSELFTEST)

.PHONY: all install

# What the tests read from the top of the source tree goes with them.
all:
	$(MAKE) -C .. user bench-tools
	mkdir -p $(addprefix $(OUTPUT)/top/,build/bench include/uapi/linux Documentation)
	cp ../Documentation/tutorial.rst $(OUTPUT)/top/Documentation
	cp ../VERSION $(OUTPUT)/top
	cp ../include/uapi/linux/pimrp.h $(OUTPUT)/top/include/uapi/linux
	cp $(addprefix $(OUTPUT)/../,pimrp pimrpd) $(OUTPUT)/top/build
	cp $(addprefix $(OUTPUT)/../bench/,blast lookup) $(OUTPUT)/top/build/bench

install: all
	$(if $(INSTALL_PATH),,$(error set INSTALL_PATH to the directory to install into))
	@command -v rsync >/dev/null || { echo 'kselftest needs rsync: apt install rsync'; exit 1; }
	$(this_collection) install INSTALL_PATH=$(INSTALL_PATH)/pimrp
	cp -r $(KSELFTEST)/kselftest $(KSELFTEST)/run_kselftest.sh $(INSTALL_PATH)
	$(this_collection) emit_tests >$(INSTALL_PATH)/kselftest-list.txt
endif
