// SPDX-License-Identifier: GPL-2.0
/*
 * What to tell the user when the module is missing, or is not of our version.
 *
 * The kernel does not say why it failed to load a module on demand, and loading
 * one ourselves would take a privilege. So this reads what any user may.
 */

#include <glob.h>
#include <limits.h>
#include <stdarg.h>
#include <stdio.h>
#include <unistd.h>

#include "client/module_advice.h"
#include "util/error.h"

#define absent(...) (error_set(EXIT_REFUSED, __VA_ARGS__), \
		     error_within("the pimrp module is not loaded"))

/* The module does not compile for a kernel that lacks one of these. */
static const char *const needed_options[] = {
	"CONFIG_MODULES", "CONFIG_INET", "CONFIG_NETFILTER",
};

__printf(1, 2)
static const char *path_of(const char *format, ...)
{
	static char path[PATH_MAX];
	va_list args;

	va_start(args, format);
	vsnprintf(path, sizeof(path), format, args);
	va_end(args);
	return path;
}

static bool file_has(const char *path, const char *text)
{
	FILE *file = fopen(path, "re");
	bool found = false;
	char *line = NULL;
	size_t size = 0;

	if (!file)
		return false;
	while (!found && getline(&line, &size, file) > 0)
		found = strstr(line, text);
	free(line);
	fclose(file);
	return found;
}

static const char *missing_option(const char *root, const char *release)
{
	const char *config = path_of("%s/boot/config-%s", root, release);
	char line[64];

	for (size_t i = 0; i < ARRAY_SIZE(needed_options); i++) {
		snprintf(line, sizeof(line), "# %s is not set", needed_options[i]);
		if (file_has(config, line))
			return needed_options[i];
	}
	return NULL;
}

/* Gives the highest version whose source is in DKMS's place, or "". */
static void find_source(const char *root, char version[static NAME_MAX])
{
	glob_t found = {};

	*version = '\0';
	glob(path_of("%s/usr/src/pimrp-*/dkms.conf", root), 0, NULL, &found);
	for (size_t i = 0; i < found.gl_pathc; i++) {
		char *each = found.gl_pathv[i] + strlen(root) + strlen("/usr/src/pimrp-");

		*strchrnul(each, '/') = '\0';
		if (strverscmp(each, version) > 0)
			snprintf(version, NAME_MAX, "%s", each);
	}
	globfree(&found);
}

static int explain_not_built(const char *root, const char *release)
{
	const char *option = missing_option(root, release);
	char version[NAME_MAX];

	if (option)
		return absent("Linux %s was built without %s; boot a kernel that has it", release,
			      option);

	find_source(root, version);
	if (!*version)
		return absent("it is not installed for Linux %s; install pimrp-dkms, or use insmod",
			      release);
	if (access(path_of("%s/lib/modules/%s/build", root, release), F_OK))
		return absent("it is not built for Linux %s, whose headers are missing; install linux-headers-%s, then run \"dkms install pimrp/%s\"",
			      release, release, version);
	return absent("it is not built for Linux %s; run \"dkms install pimrp/%s\"", release,
		      version);
}

static bool needs_signature(const char *root)
{
	const char *lockdown = "%s/sys/kernel/security/lockdown";

	return file_has(path_of("%s/sys/module/module/parameters/sig_enforce", root), "Y") ||
	       file_has(path_of(lockdown, root), "[integrity]") ||
	       file_has(path_of(lockdown, root), "[confidentiality]");
}

/* For when the kernel has been asked to load it. @release is that of uname(2). */
int module_explain_absence(const char *root, const char *release)
{
	const char *key = "/var/lib/shim-signed/mok/MOK.der";	/* Ubuntu's */

	if (!file_has(path_of("%s/lib/modules/%s/modules.dep", root, release), "/pimrp.ko"))
		return explain_not_built(root, release);
	if (file_has(path_of("%s/proc/sys/kernel/modules_disabled", root), "1"))
		return absent("kernel.modules_disabled is set; list pimrp in /etc/modules, and reboot");
	if (!needs_signature(root))
		return absent("it is installed, but did not load; \"modprobe pimrp\" and dmesg will say why");

	if (access(path_of("%s%s", root, key), F_OK))
		key = "/var/lib/dkms/mok.pub";
	return absent("this kernel takes only signed modules (Secure Boot); enrol DKMS's key with \"mokutil --import %s\", and reboot",
		      key);
}

/* For when the module knows no such command or attribute. The current error stays
 * if it is of our version.
 */
int module_explain_refusal(const char *root)
{
	FILE *file = fopen(path_of("%s/sys/module/pimrp/version", root), "re");
	char version[64];

	if (!file)
		return -1;
	if (fscanf(file, "%63s", version) == 1 && !streq(version, PIMRP_VERSION))
		error_prepend("the loaded module, version %s, lacks this feature of %s; upgrade it, and run \"rmmod pimrp; modprobe pimrp\"",
			      version, PIMRP_VERSION);
	fclose(file);
	return -1;
}
