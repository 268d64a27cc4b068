// SPDX-License-Identifier: GPL-2.0
/* The services of pimrpd. The Makefile's SERVICES says which of them are built in. */

#include "pim/service.h"

#ifdef WITH_autorp
#include "autorp/config.h"
#define AUTORP	(&autorp_service)
#else
#define AUTORP	(&(const struct service){ "autorp", "autorp" })
#endif

#ifdef WITH_bsr
#include "bsr/config.h"
#define BSR	(&bsr_service)
#else
#define BSR	(&(const struct service){ "bsr", "bsr", "bsr-border" })
#endif

#ifdef WITH_reloc
#include "reloc/config.h"
#define RELOC	(&reloc_service)
#else
#define RELOC	(&(const struct service){ "reloc", "relocate" })
#endif

#ifdef WITH_export
#include "export/config.h"
#define EXPORT	(&export_service)
#else
#define EXPORT	(&(const struct service){ "export", "export" })
#endif

const struct service *const services[MAX_SERVICES + 1] = {
	&pim_service, AUTORP, BSR, RELOC, EXPORT
};
