// SPDX-License-Identifier: GPL-2.0
/* pimrpd.conf */

#include "core/config.h"
#include "export/config.h"
#include "input.h"

static void check_vrf(const struct vrf_config *vrf)
{
	const struct export_config *export = config_of_service(vrf, &export_service);

	assert(memchr(vrf->name, '\0', sizeof(vrf->name)));
	vector_for_each(link, &vrf->links)
		assert(*link->name && memchr(link->name, '\0', sizeof(link->name)));
	vector_for_each(map, &vrf->maps) {
		assert(prefix_is_multicast(&map->mapping.prefix));
		assert(config_find_map(vrf, &map->mapping) == map);
	}
	/* It becomes part of two paths. */
	assert(!strchr(export->pathspace, '/') && !streq(export->pathspace, ".."));
}

static void run(const uint8_t *data, size_t len)
{
	struct textfile file;
	struct config config;

	if (!input_as_file(&file, data, len))
		return;

	if (config_read(&config, &file)) {
		assert(!config.vrfs.count && strncmp(error_text(), "input:", 6) == 0);
		assert_inert(error_text());
	}
	vector_for_each(vrf, &config.vrfs)
		check_vrf(vrf);
	config_free(&config);
}

static void make_seeds(void)
{
	static const char utf16[] = "\xff\xfel\0i\0n\0k\0 \0a\0\r\0\n";
	static const char *const files[] = {
		"link eth0 first-hop auto first-hop6 off flood on # a comment\n",
		"vrf red\r\nlink eth1 autorp-boundary on bsr-border on\r\nvrf default\r\n",
		"map 224.0.0.0/4 rp 10.0.0.1 origin bsr priority 1 hashlen 30\n",
		"map ff05::/16 rp 2001:db8::1 mode bidir override\n",
		"map del ff3x::/32 mode ssm\nmap add 232.0.0.0/8 mode dense\n",
		"anycast 10.255.0.1 member 10.0.0.1\n",
		"accept permit dr 10.0.0.0/8 source 10.1.0.0/16 group 239.0.0.0/8\n",
		"option register-rate 1000 selection draft register-source 10.0.0.1\n",
		"option register-suppress 60 register-probe 5\n",
		"autorp listen\nautorp trust 10.0.0.0/24\nautorp filter deny rp 10.9.0.0/16\n",
		"autorp announce rp 10.0.0.1 group 239.0.0.0/8 bidir deny 239.9.0.0/16 scope 16\n",
		"autorp agent source 10.0.0.9 scope 16 interval 60 holdtime 0\n",
		"bsr listen\nbsr timeout 130\nbsr unicast send\n",
		"bsr mroute 10.0.0.0/8 via 10.1.0.2\nbsr mroute ::/0 dev eth0\n",
		"filter deny bsr group 239.0.0.0/8\n",
		"bsr candidate 10.0.0.9 priority 64 hashlen 30 zone 239.192.0.0/14 interval 60\n",
		"bsr candidate-rp 2001:db8::1 group ff05::/16 bidir priority 192 holdtime 150\n",
		"bsr boundary eth0 zone ff05::/16\nbsr filter permit rp 10.0.0.0/8\n",
		"relocate group 239.0.0.0/8 interval 60 threshold 2 holdtime 35\n",
		"relocate key 0123456789abcdef\nrelocate transport pim\nrelocate port 4000\n",
		"export frr pathspace r1\nexport exec /bin/tell one two\nexport limit 100\n",
	};

	for (size_t i = 0; i < ARRAY_SIZE(files); i++)
		seed_text(files[i]);
	seed_add(utf16, sizeof(utf16));
	seed_end();
}

FUZZER(config, run, make_seeds)
