# SPDX-License-Identifier: GPL-2.0

KDIR ?= /lib/modules/$(shell uname -r)/build
BUILD ?= build
PREFIX ?= /usr/local
ALL_SERVICES := autorp bsr reloc export
SERVICES ?= $(ALL_SERVICES)
VERSION := $(file <VERSION)

CFLAGS ?= -O2 -g -D_FORTIFY_SOURCE=2 -fstack-protector-strong
WARNINGS := -Wall -Wextra -Wshadow -Wformat=2 -Wmissing-prototypes -Wno-unused-parameter \
	-Wno-missing-field-initializers -Wno-format-nonliteral -Wno-format-truncation \
	$(if $(WERROR),-Werror)
USER_FLAGS = -std=gnu11 -D_GNU_SOURCE -DPIMRP_VERSION='"$(VERSION)"' -Iinclude/uapi -Iuser \
	$(SERVICE_FLAGS)

LIB_SOURCES := $(wildcard user/util/*.c user/client/*.c)
PIMRP_SOURCES := $(wildcard user/pimrp/*.c user/pimrp/*/*.c)

comma := ,
services := $(sort $(subst $(comma), ,$(SERVICES)))
ifneq ($(filter-out $(ALL_SERVICES),$(services)),)
$(error there is no service "$(filter-out $(ALL_SERVICES),$(services))"; \
	SERVICES takes any of: $(ALL_SERVICES))
endif
# $(call for_any,SERVICES,TEXT) is TEXT if one of those is built in.
for_any = $(if $(filter $(1),$(services)),$(2))

PIMRPD_FOLDERS := . os core pim $(call for_any,autorp bsr,learn) \
	$(call for_any,bsr reloc export,wire) $(services)
PIMRPD_SOURCES := $(subst /./,/,$(wildcard $(PIMRPD_FOLDERS:%=user/pimrpd/%/*.c)))
PIMRP_LIBS := -lmnl -ljson-c
PIMRPD_LIBS := $(PIMRP_LIBS) -lev -lcap $(call for_any,reloc,-lsodium) $(call for_any,bsr,-lm)
MAN_PAGES := $(patsubst Documentation/%.rst,$(BUILD)/%,$(wildcard Documentation/man/*.rst))

objects = $(patsubst %.c,$(BUILD)/obj/%.o,$(1))
# Each program names its own headers by their folder.
program_folder = $(patsubst %,-Iuser/%,$(filter pimrp pimrpd,$(word 2,$(subst /, ,$(1)))))
quiet = $(if $(V)$(findstring s,$(firstword -$(MAKEFLAGS))),,@printf '  %-7s %s\n' $(1) $@;)

.PHONY: all user objects module man html install uninstall deb clean help FORCE
.PHONY: demo test test-debug test-races test-soak test-kernels test-interop test-load test-install
.PHONY: bench fuzz lint

all: user module

user: $(BUILD)/pimrp $(BUILD)/pimrpd

objects: $(call objects,$(PIMRP_SOURCES) $(PIMRPD_SOURCES) $(LIB_SOURCES))

$(BUILD)/pimrp: $(call objects,$(PIMRP_SOURCES) $(LIB_SOURCES))
	$(call quiet,LD) $(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ $(PIMRP_LIBS)

$(BUILD)/pimrpd: $(call objects,$(PIMRPD_SOURCES) $(LIB_SOURCES))
	$(call quiet,LD) $(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ $(PIMRPD_LIBS)

$(BUILD)/obj/%.o: %.c VERSION | $(BUILD)/have-libraries
	@mkdir -p $(@D)
	$(call quiet,CC) $(CC) $(call program_folder,$<) $(USER_FLAGS) $(WARNINGS) $(CPPFLAGS) \
		$(CFLAGS) -MMD -MP -c -o $@ $<

# This changes whenever SERVICES does.
$(BUILD)/services: FORCE
	@mkdir -p $(@D)
	@echo '$(services)' | cmp -s - $@ || echo '$(services)' >$@

%/user/pimrpd/services.o: SERVICE_FLAGS := $(addprefix -DWITH_,$(services))
$(addsuffix /user/pimrpd/services.o,$(addprefix $(BUILD)/,obj unit/obj fuzz/obj)): $(BUILD)/services

$(BUILD)/have-libraries: $(BUILD)/services
	@printf '#include <%s>\n' libmnl/libmnl.h json-c/json.h ev.h sys/capability.h \
		$(call for_any,reloc,sodium.h) | \
		$(CC) $(CPPFLAGS) -E -o /dev/null - || { \
		echo 'A library is missing: apt install libmnl-dev libjson-c-dev libev-dev' \
			'libcap-dev $(call for_any,reloc,libsodium-dev)'; \
		exit 1; }
	@mkdir -p $(@D) && touch $@

module:
	+@scripts/build-module $(KDIR) $(BUILD)/module
	@cp $(BUILD)/module/pimrp.ko $(BUILD)

man: $(MAN_PAGES)

html:
	@scripts/build-html $(BUILD)/html

# rst2man's boxed tables are half a page wide.
$(BUILD)/man/%: Documentation/man/%.rst $(wildcard Documentation/*.rst)
	@command -v rst2man >/dev/null || { \
		echo 'The man pages need rst2man: apt install python3-docutils'; exit 1; }
	@mkdir -p $(@D)
	$(call quiet,MAN) rst2man --halt=warning --syntax-highlight=none --strip-comments $< $@
	@sed -i -E '/^\.TS$$/,/^\.TE$$/ { /^(center;|_)$$/d; s/^\|((l\|)+)\.$$/\1x./; /^l\|.*x\.$$/ { s/\|x/x/; y/|/ / } }' $@

install uninstall: export BUILD := $(BUILD)
install uninstall: export DESTDIR := $(DESTDIR)
install uninstall: export PREFIX := $(PREFIX)

install: user man
	@scripts/install add

uninstall:
	@scripts/install remove

deb:
	@scripts/build-deb $(BUILD)/deb

demo test test-debug test-races test-soak test-kernels test-interop test-load test-install bench:
	@selftests/run $@

fuzz:
	@selftests/fuzz/run

lint:
	@scripts/lint

clean:
	rm -rf $(BUILD)

help:
	@echo 'make [KDIR=DIR]    build pimrp.ko, pimrp and pimrpd into $(BUILD)/'
	@echo '                   (SERVICES="autorp export" picks from: $(ALL_SERVICES))'
	@echo 'make install       install the programs, the manual and the source for DKMS'
	@echo '                   (under DESTDIR and PREFIX; make uninstall undoes it)'
	@echo 'make deb           build the packages pimrp and pimrp-dkms into $(BUILD)/deb/'
	@echo 'make html          build the manual into $(BUILD)/html/'
	@echo 'make demo          watch pimrp at work in a guest'
	@echo 'make test          run the unit tests, and the kselftests in a guest'
	@echo '                   (TESTS="rp flood:chain" picks some, KERNEL=6.12 a kernel,'
	@echo '                   and GUEST_ARCH=arm64 another machine)'
	@echo 'make test-debug    run the kselftests on a kernel with KASAN, lockdep and kmemleak'
	@echo 'make test-races    run some on two CPUs, under KASAN and lockdep and under KCSAN'
	@echo 'make test-soak     keep changing a network with FRR for an hour, in a guest'
	@echo 'make test-kernels  run the kselftests on each supported kernel and machine'
	@echo 'make test-interop  run against other implementations, in a guest'
	@echo '                   (FRR=stock or FRR_ROOT=DIR picks an FRR)'
	@echo 'make test-load     flood the limits, and change trees and routes under load'
	@echo 'make bench         measure pimrp, FRR, pimd and plain forwarding, in a guest'
	@echo 'make test-install  install from the packages and from a clone, in a guest'
	@echo 'make fuzz          fuzz each parser briefly (FUZZ_TIME=300 for five minutes each)'
	@echo 'make lint          build strictly for Linux 6.1 and 6.12, and run the linters'

-include selftests/unit/Makefile selftests/bench/Makefile selftests/fuzz/Makefile
-include $(wildcard $(BUILD)/obj/*/*/*.d $(BUILD)/obj/*/*/*/*.d)
