/* SPDX-License-Identifier: GPL-2.0 */
/* The parts of an IOS configuration that bear on multicast. */
#ifndef PIMRP_IMPORT_IOS_H
#define PIMRP_IMPORT_IOS_H

#include "import/acl.h"
#include "import/interface.h"
#include "util/textfile.h"

/**
 * struct ios_line - a line about multicast; under a range, one for each interface
 * @number: in the file
 * @text: its words
 * @problem: why it is not to be translated, or NULL
 * @command: what it sets, or NULL if it has a @problem or nothing is left to do
 * @negated: by "no"
 * @family: AF_INET or AF_INET6
 * @vrf: NULL for the default one, or under an interface
 * @interface: NULL for a global line
 * @arguments: the index of the first word after the command
 * @key: tells it from other lines of its command; each word ends in a space
 * @previous: the line before it of its interface, or global, counted from 1
 */
struct ios_line {
	unsigned int number;
	char *text;
	char *problem;
	const struct ios_command *command;
	bool negated;
	int family;
	char *vrf;
	struct ios_interface *interface;
	size_t arguments;
	char *key;
	size_t previous;
};

/* @dialect is NULL for IOS. Otherwise line @dialect_line gave it away. */
struct ios_config {
	struct interfaces interfaces;
	struct acls acls;
	DECLARE_VECTOR(struct ios_line, lines);
	size_t last_global_line;
	const char *dialect;
	unsigned int dialect_line;
};

int ios_read(struct ios_config *config, struct textfile *file);
void ios_free(struct ios_config *config);

#endif /* PIMRP_IMPORT_IOS_H */
