/* SPDX-License-Identifier: GPL-2.0 */
/* The parts of an IOS running-config that bear on multicast. */
#ifndef PIMRP_IMPORT_IOS_H
#define PIMRP_IMPORT_IOS_H

#include "import/acl.h"
#include "util/textfile.h"

/* @vrf is NULL for the default VRF. @addr is the primary IPv4 address. */
struct ios_interface {
	char *name;
	char *vrf;
	struct addr addr;
};

/* A line about multicast. @interface counts from 1; it is 0 for a global line. */
struct ios_line {
	unsigned int number;
	size_t interface;
	char *text;
};

struct ios_config {
	DECLARE_VECTOR(struct ios_interface, interfaces);
	DECLARE_VECTOR(struct acl, acls);
	DECLARE_VECTOR(struct ios_line, lines);
};

int ios_read(struct ios_config *config, struct textfile *file);
void ios_free(struct ios_config *config);
int ios_parse_acl(const struct ios_config *config, struct words *words, const struct acl **acl);
int ios_parse_address(const struct ios_config *config, struct words *words, struct addr *addr);

#endif /* PIMRP_IMPORT_IOS_H */
