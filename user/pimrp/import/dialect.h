/* SPDX-License-Identifier: GPL-2.0 */
/* Telling the lines of NX-OS, EOS, IOS XR and FRR from those of IOS. */
#ifndef PIMRP_IMPORT_DIALECT_H
#define PIMRP_IMPORT_DIALECT_H

#include "util/words.h"

enum dialect_role {
	DIALECT_HINT,		/* shows whose file it is, and no more */
	DIALECT_VRF,		/* opens a section for the VRF that it names */
	DIALECT_SECTION,	/* opens a section in which all is about multicast */
};

struct dialect_mark {
	const char *phrase;
	const char *dialect;
	enum dialect_role role;
};

const struct dialect_mark *dialect_accept_mark(struct words *words);
const char *dialect_of_line(const struct words *words);
const char *dialect_of_pim_command(const struct words *words);

#endif /* PIMRP_IMPORT_DIALECT_H */
