// SPDX-License-Identifier: GPL-2.0
/* The IOS import. What it writes must be a file that the helper takes. */

#include <err.h>

#include "core/config.h"
#include "import/translate.h"
#include "input.h"

/* Lines that pass one by one can still contradict each other. */
static void check_result(const struct statements *statements)
{
	struct textfile file;
	struct config config;
	char *text;
	size_t len;
	FILE *to = must(open_memstream(&text, &len));

	fputs("\n", to);
	vector_for_each(statement, statements) {
		if (statement->is_problem)
			continue;
		assert(!strpbrk(statement->text, "\r\n"));
		fprintf(to, "vrf %s\n%s\n", *statement->vrf ? statement->vrf : "default",
			statement->text);
	}
	fclose(to);

	assert(input_as_file(&file, text, len));
	if (config_read(&config, &file))
		errx(1, "the helper refuses the result: %s\n%s", error_text(), text);
	config_free(&config);
	free(text);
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

	check_result(&statements);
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
		"int range g0/1 - 2 , vl 3\n ip pim sparse-m\n no ip pim\ndefault int g0/1\n",
		"ip pim rp-add 1.1.1.1 G\nip pim rp-add 2.2.2.2\nno ip pim rp-add 2.2.2.2\n",
		"acc 100 deny ip host 1.1.1.1 any\nacc 100 p ip a a\nip pim accept-reg list 100\n",
		"ipv6 multicast-routing\nint e0\n ipv6 add 2001:db8::1/64\n ipv6 pim bsr border\n",
		"ipv6 access-list S\n permit any ff05::/16\nipv6 pim bsr c rp 2001:db8::1 g S\n",
		"vrf context red\n ip pim rp-address 1.1.1.1 239.0.0.0/8\nrouter pim\n",
		" --More-- \b\b\033[Kip pim autorp\nR1(config)#do sh run\n% Invalid input\nR1#\n",
	};

	for (size_t i = 0; i < ARRAY_SIZE(lines); i++) {
		seed_add(common, strlen(common));
		seed_text(lines[i]);
	}
}

FUZZER(ios, run, make_seeds)
