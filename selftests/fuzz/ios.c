// SPDX-License-Identifier: GPL-2.0
/* The IOS import. Each line that it writes must be one that the helper takes. */

#include <err.h>

#include "core/config.h"
#include "import/translate.h"
#include "input.h"

static void check_line(const char *line)
{
	struct textfile file;
	struct config config;

	assert(!strpbrk(line, "\r\n") && input_as_file(&file, line, strlen(line)));
	if (config_read(&config, &file))
		errx(1, "the helper refuses \"%s\": %s", line, error_text());
	config_free(&config);
	textfile_close(&file);
}

static void run(const uint8_t *data, size_t len)
{
	struct statements statements = {};
	struct ios_config config = {};
	struct textfile file;

	if (!input_as_file(&file, data, len))
		return;

	if (ios_read(&config, &file))
		assert_inert(error_text());
	else
		statements = translate_ios(&config);

	vector_for_each(statement, &statements) {
		char vrf_line[sizeof("vrf ") + IFNAMSIZ];

		snprintf(vrf_line, sizeof(vrf_line), "vrf %s", statement->vrf);
		if (*statement->vrf)
			check_line(vrf_line);
		if (!statement->is_problem)
			check_line(statement->text);
	}
	statements_free(&statements);
	ios_free(&config);
	textfile_close(&file);
}

static void make_seeds(void)
{
	static const char common[] =
		"interface Loopback0\n ip address 10.0.0.1 255.255.255.255\n!\n"
		"ip access-list standard G\n 20 permit 239.0.0.0 0.255.255.255\n"
		" 10 deny 239.9.0.0 0.0.255.255 log\n!\n"
		"access-list 2 permit host 10.0.0.2\naccess-list 2 deny any\n";
	static const char *const lines[] = {
		"banner motd ^C\nip pim autorp\n^C\nR1(config)#no ip pim dm-fallback\n",
		"interface Gi0/1\n vrf forwarding red\n ip pim sparse-dense-mode\n",
		"interface Gi0/2\n ip pim passive\n ip pim bsr-border\n",
		"ip pim vrf red rp-address 10.9.9.9 G override bidir\n",
		"ipv6 pim rp-address 2001:db8::1 group-list ff05::/16\n",
		"ip pim send-rp-announce lo0 scope 16 group-list G interval 30\n",
		"ip pim send-rp-discovery Loopback0 scope 31\nip pim autorp listener\n",
		"ip pim rp-announce-filter rp-list 2 group-list G\n",
		"ip pim bsr-candidate Loopback0 30 100\nip pim register-source Loopback0\n",
		"ip pim rp-candidate Loopback0 group-list G priority 5\n",
		"ip pim anycast-rp 10.9.9.9 10.0.0.1\nip pim ssm range G\n",
	};

	for (size_t i = 0; i < ARRAY_SIZE(lines); i++) {
		seed_add(common, strlen(common));
		seed_text(lines[i]);
	}
}

FUZZER(ios, run, make_seeds)
