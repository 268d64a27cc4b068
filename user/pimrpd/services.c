// SPDX-License-Identifier: GPL-2.0
/* The services of pimrpd. The Makefile's SERVICES says which of them are built in. */

#include "pim/service.h"

extern const struct service autorp_service, bsr_service, reloc_service, export_service;

#ifndef WITH_autorp
const struct service autorp_service = { "autorp", "autorp" };
#endif
#ifndef WITH_bsr
const struct service bsr_service = { "bsr", "bsr", "bsr-border" };
#endif
#ifndef WITH_reloc
const struct service reloc_service = { "reloc", "relocate" };
#endif
#ifndef WITH_export
const struct service export_service = { "export", "export" };
#endif

const struct service *const services[MAX_SERVICES + 1] = {
	[PIM_SERVICE] = &pim_service, &autorp_service, &bsr_service, &reloc_service, &export_service
};
