/* SPDX-License-Identifier: GPL-2.0 */
/* From the multicast lines of IOS to those of pimrpd.conf. */
#ifndef PIMRP_IMPORT_TRANSLATE_H
#define PIMRP_IMPORT_TRANSLATE_H

#include "import/ios.h"

/**
 * struct statement - one line of the result
 * @vrf: empty for the default VRF
 * @source: the IOS line that it comes from, or NULL if from several
 * @is_problem: @text says what was not translated
 * @text: the line
 */
struct statement {
	char vrf[IFNAMSIZ];
	const struct ios_line *source;
	bool is_problem;
	char *text;
};

struct statements {
	struct statement *items;
	size_t count;
	size_t room;
};

struct statements translate_ios(const struct ios_config *config);
void statements_free(struct statements *statements);

#endif /* PIMRP_IMPORT_TRANSLATE_H */
