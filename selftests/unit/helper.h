/* SPDX-License-Identifier: GPL-2.0 */
/* What the unit tests of the helper share. */
#ifndef PIMRP_UNIT_HELPER_H
#define PIMRP_UNIT_HELPER_H

#include "core/config.h"
#include "learn/advert.h"
#include "unit.h"

static inline struct addr addr_of(const char *text)
{
	struct addr addr;

	assert_true(addr_parse(text, &addr));
	return addr;
}

static inline struct config config_of(const char *text)
{
	struct textfile file;
	struct config config;

	textfile_from_stream(&file, "test", must(fmemopen((void *)text, strlen(text), "r")),
			     TEXTFILE_MAX_SIZE);
	if (config_read(&config, &file))
		fail_msg("%s", error_text());
	return config;
}

static inline const void *lines_of(const struct config *config, const struct service *service)
{
	return config_of_service(config->vrfs.items, service);
}

/* A set as "PREFIX>RP" for each advert, with "!" for ">" if it is negative. */
static inline const char *text_of(const struct adverts *set)
{
	static char text[1024];
	size_t len = 0;

	text[0] = '\0';
	vector_for_each(advert, set)
		len += snprintf(text + len, sizeof(text) - len, "%s%s%c%s", len ? " " : "",
				prefix_str(&advert->prefix), advert->negative ? '!' : '>',
				addr_str(&advert->rp));
	return text;
}

#endif /* PIMRP_UNIT_HELPER_H */
