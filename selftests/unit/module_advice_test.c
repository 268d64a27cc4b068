// SPDX-License-Identifier: GPL-2.0
/* Why the module is not there, told from the files of a made-up machine. */

#include <ftw.h>
#include <limits.h>
#include <stdio.h>
#include <sys/stat.h>

#include "client/module_advice.h"
#include "unit.h"
#include "util/error.h"

#define RELEASE "6.1.0-9-test"

static char root[PATH_MAX];

static int make_root(void **state)
{
	snprintf(root, sizeof(root), "/tmp/pimrp-XXXXXX");
	return !mkdtemp(root);
}

static int remove_entry(const char *path, const struct stat *status, int type, struct FTW *walk)
{
	return remove(path);
}

static int remove_root(void **state)
{
	return nftw(root, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
}

static void put(const char *name, const char *content)
{
	char path[PATH_MAX];
	FILE *file;

	snprintf(path, sizeof(path), "%s%s", root, name);
	for (char *slash = path + strlen(root); (slash = strchr(slash + 1, '/'));) {
		*slash = '\0';
		mkdir(path, 0700);
		*slash = '/';
	}
	file = must(fopen(path, "we"));
	fputs(content, file);
	fclose(file);
}

static void assert_says(const char *text)
{
	if (!strstr(error_text(), text))
		fail_msg("\"%s\" is not in \"%s\"", text, error_text());
}

static void assert_advice(const char *text)
{
	assert_int_equal(module_explain_absence(root, RELEASE), -1);
	assert_int_equal(error_status(), EXIT_REFUSED);
	assert_says("not loaded");
	assert_says(text);
}

static void test_each_step_toward_a_built_module(void **state)
{
	put("/lib/modules/other/modules.dep", "updates/dkms/pimrp.ko:\n");
	put("/lib/modules/" RELEASE "/modules.dep", "kernel/drivers/net/veth.ko:\n");
	put("/boot/config-" RELEASE, "CONFIG_MODULES=y\n# CONFIG_NETFILTER is not set\n");
	assert_advice("without CONFIG_NETFILTER");
	put("/boot/config-" RELEASE, "CONFIG_NETFILTER=y\n# CONFIG_NETFILTER_INGRESS is not set\n");
	assert_advice("install pimrp-dkms");
	put("/usr/src/pimrp-0.9.0/dkms.conf", "");
	put("/usr/src/pimrp-0.10.0/dkms.conf", "");
	assert_advice("install linux-headers-" RELEASE);
	put("/lib/modules/" RELEASE "/build/Makefile", "");
	assert_advice("not built for Linux " RELEASE "; run \"dkms install pimrp/0.10.0\"");
}

static void test_a_built_module_that_is_refused(void **state)
{
	put("/lib/modules/" RELEASE "/modules.dep", "a.ko:\nupdates/dkms/pimrp.ko.xz:\n");
	put("/proc/sys/kernel/modules_disabled", "0\n");
	put("/sys/module/module/parameters/sig_enforce", "N\n");
	put("/sys/kernel/security/lockdown", "[none] integrity confidentiality\n");
	assert_advice("dmesg");
	put("/sys/kernel/security/lockdown", "none [integrity] confidentiality\n");
	assert_advice("mokutil --import /var/lib/dkms/mok.pub");
	put("/var/lib/shim-signed/mok/MOK.der", "");
	assert_advice("mokutil --import /var/lib/shim-signed/mok/MOK.der");
	put("/proc/sys/kernel/modules_disabled", "1\n");
	assert_advice("kernel.modules_disabled");
}

static void test_only_another_version_is_blamed(void **state)
{
	error_set(EXIT_REFUSED, "Unknown attribute type");
	put("/sys/module/pimrp/version", PIMRP_VERSION "\n");
	module_explain_refusal(root);
	assert_string_equal(error_text(), "Unknown attribute type");
	put("/sys/module/pimrp/version", "0.0.1\n");
	module_explain_refusal(root);
	assert_says("version 0.0.1, lacks this feature of " PIMRP_VERSION);
}

#define on_a_machine(test) cmocka_unit_test_setup_teardown(test, make_root, remove_root)

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		on_a_machine(test_each_step_toward_a_built_module),
		on_a_machine(test_a_built_module_that_is_refused),
		on_a_machine(test_only_another_version_is_blamed),
	};

	return run_tests_named(argc, argv, tests);
}
