/* SPDX-License-Identifier: GPL-2.0 */
/* Later lines replace and remove earlier ones. */
#ifndef PIMRP_IMPORT_HISTORY_H
#define PIMRP_IMPORT_HISTORY_H

#include "import/ios.h"

void history_add(struct ios_config *config, const struct ios_line *line, bool restores_default);
void history_clear_interface(struct ios_config *config, struct ios_interface *interface,
			     unsigned int number);

#endif /* PIMRP_IMPORT_HISTORY_H */
