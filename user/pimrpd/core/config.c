// SPDX-License-Identifier: GPL-2.0
/* Reading pimrpd.conf. Nothing here needs the module, or fails for want of a link. */

#include <assert.h>

#include "core/config.h"
#include "os/log.h"
#include "util/spelling.h"

/* The VRF that the lines are about is that of the configuration's link names. */
struct parser {
	struct config *config;
	struct textfile *file;
	struct words words;
};

int service_check_built_in(const struct service *service, const char *word)
{
	if (service->state_size)
		return 0;
	return usage_error("\"%s\" needs the service %s, and this pimrpd was built without it",
			   word, service->name);
}

/* Takes the next word if it is a service's, and returns that one's index or -1. */
static int accept_service(struct words *words, bool in_link_line)
{
	for (int i = 0; services[i]; i++) {
		const char *word = in_link_line ? services[i]->link_keyword : services[i]->keyword;

		if (word && words_accept(words, word))
			return i;
	}
	return -1;
}

/* For a service whose word has just been read. NULL, with the error set, if it is left out. */
static void *lines_of(struct parser *parser, struct vrf_config *vrf, int service)
{
	void **lines = &vrf->of_service[service];

	if (!*lines && !service_check_built_in(services[service], words_last(&parser->words)))
		*lines = must(calloc(1, services[service]->config_size));
	return *lines;
}

/* Yields the VRF or link of that name, which is added if the vector lacks it. */
#define find_or_add(v, wanted) ({						\
	size_t _i = 0;								\
	while (_i < (v)->count && !streq((v)->items[_i].name, wanted))		\
		_i++;								\
	if (_i == (v)->count)							\
		memcpy(vector_add(v)->name, wanted, IFNAMSIZ);			\
	&(v)->items[_i];							\
})

static int parse_vrf(struct words *words, struct config *config)
{
	*words->link_names->vrf = '\0';
	if (!words_accept(words, "default") && words_ifname(words, words->link_names->vrf))
		return -1;
	find_or_add(&config->vrfs, words->link_names->vrf);
	return 0;
}

static int parse_link(struct parser *parser, struct vrf_config *vrf)
{
	struct words *words = &parser->words;
	char name[IFNAMSIZ] = "";
	struct link_config *link;

	if (words_ifname(words, name))
		return -1;

	link = find_or_add(&vrf->links, name);
	while (words_peek(words)) {
		int service = accept_service(words, true);
		void *lines = service < 0 ? NULL : lines_of(parser, vrf, service);

		if (service < 0 ? role_parse(words, &link->roles, true) :
				  !lines || services[service]->parse_link(words, name, lines))
			return -1;
	}
	return 0;
}

/* "map del" is for the SSM ranges that a table starts with. */
static int check_map_line(const struct mapping *mapping)
{
	if (mapping->holdtime)
		return usage_error("\"holdtime\" is not for the file, whose mappings do not expire");
	if (mapping->origin == PIMRP_ORIGIN_RELOCATED)
		return usage_error("\"relocated\" is not for the file; use a \"relocate\" line");
	if (mapping->op == PIMRP_MAP_OP_WITHDRAW && mapping->mode != PIMRP_MODE_SSM)
		return usage_error("\"del\" in the file is only for mode ssm");
	return 0;
}

static int parse_map(struct parser *parser, struct vrf_config *vrf)
{
	struct words *words = &parser->words;
	bool is_deletion = words_accept(words, "del");
	struct mappings mappings = {};
	int err;

	if (!is_deletion)
		words_accept(words, "add");
	err = mapping_parse(words, AF_UNSPEC,
			    is_deletion ? PIMRP_MAP_OP_WITHDRAW : PIMRP_MAP_OP_REPLACE, &mappings);
	vector_for_each(mapping, &mappings) {
		err = err ?: check_map_line(mapping);
		*vector_add(&vrf->maps) = (struct map_line){ *mapping, parser->file->number };
	}
	vector_free(&mappings);
	return err;
}

/* RFC 6226 section 11: which ranges each mechanism may map. */
static int parse_filter(struct parser *parser, struct vrf_config *vrf)
{
	const char *keywords[MAX_SERVICES] = {};
	const struct names mechanisms = { keywords, MAX_SERVICES };
	struct words *words = &parser->words;
	uint32_t permit, service;
	void *lines;

	for (int i = 0; services[i]; i++)
		if (services[i]->parse_filter || !services[i]->state_size)
			keywords[i] = services[i]->keyword;
	if (words_choice(words, &action_names, &permit) ||
	    words_choice(words, &mechanisms, &service))
		return -1;

	lines = lines_of(parser, vrf, (int)service);
	return lines ? services[service]->parse_filter(words, permit, lines) : -1;
}

/* The verb that the command line has may be left out. */
static bool accept_command(struct words *words, const char *object, const char *verb)
{
	if (!words_accept(words, object))
		return false;
	words_accept(words, verb);
	return true;
}

static int parse_statement(struct parser *parser, struct config *config)
{
	struct words *words = &parser->words;
	struct vrf_config *vrf = find_or_add(&config->vrfs, words->link_names->vrf);
	int service;
	void *lines;

	words->link_names->missing = NULL;
	words->next = 0;
	if (words_accept(words, "vrf"))
		return parse_vrf(words, config);
	if (words_accept(words, "link"))
		return parse_link(parser, vrf);
	if (words_accept(words, "map"))
		return parse_map(parser, vrf);
	if (words_accept(words, "filter"))
		return parse_filter(parser, vrf);
	if (accept_command(words, "anycast", "add"))
		return anycast_parse(words, AF_UNSPEC, vector_add(&vrf->anycast));
	if (accept_command(words, "accept", "add"))
		return accept_parse(words, AF_UNSPEC, vector_add(&vrf->accept));
	if (accept_command(words, "option", "set")) {
		vrf->option_line = parser->file->number;
		return options_parse(words, AF_UNSPEC, &vrf->options);
	}

	service = accept_service(words, false);
	if (service < 0)
		return usage_error("unknown keyword \"%s\"", words_peek(words));
	lines = lines_of(parser, vrf, service);
	return lines ? services[service]->parse(words, vrf->name, lines) : -1;
}

/* Parses the line by itself, which shows its faults and leaves no trace. */
static int rehearse(void *context)
{
	struct parser *parser = context;
	struct config scratch = {};
	int err = parse_statement(parser, &scratch) ?: words_end(&parser->words);

	config_free(&scratch);
	return err;
}

static int parse_line(struct parser *parser)
{
	struct link_names *names = parser->words.link_names;

	names->line = parser->file->number;
	words_split(&parser->words, parser->file->line);
	if (!parser->words.count)
		return 0;
	if (spelling_parse(&parser->words, SPELLING_STORED, rehearse, parser))
		return -1;
	if (!names->missing)
		return parse_statement(parser, parser->config);

	log_warning("", "%s:%u: %s; the line has to wait for that to change", parser->file->name,
		    parser->file->number, names->missing);
	return 0;
}

static int by_key_and_latest_line(const void *a, const void *b)
{
	const struct map_line *x = a, *y = b;

	return mapping_cmp(&x->mapping, &y->mapping) ?: COMPARE(y->line, x->line);
}

/* A line may be repeated, and a range may follow the deletion of its prefix. */
static int sort_maps(struct vrf_config *vrf, struct textfile *file)
{
	vector_sort(&vrf->maps, by_key_and_latest_line);
	for (size_t i = 1; i < vrf->maps.count; i++) {
		const struct map_line *last = &vrf->maps.items[i], *next = last - 1;

		if (!mapping_cmp(last, next) && last->mapping.op != PIMRP_MAP_OP_WITHDRAW &&
		    (last->mapping.op != next->mapping.op ||
		     !mapping_equal(&last->mapping, &next->mapping)))
			return usage_error("%s:%u: \"%s\" contradicts line %u", file->name,
					   next->line, prefix_str(&next->mapping.prefix),
					   last->line);
	}
	vector_unique(&vrf->maps, mapping_cmp);
	return 0;
}

/* The module would refuse this, but "pimrpd -t" does not ask it. */
static int check_timers(const struct vrf_config *vrf, const struct textfile *file)
{
	uint32_t suppress = options_number(&vrf->options, PIMRP_A_OPTION_REGISTER_SUPPRESS,
					   PIMRP_DEFAULT_REGISTER_SUPPRESS);
	uint32_t probe = options_number(&vrf->options, PIMRP_A_OPTION_REGISTER_PROBE,
					PIMRP_DEFAULT_REGISTER_PROBE);

	if (2 * probe < suppress)
		return 0;
	return usage_error("%s:%u: \"register-probe\" (%u) must be less than half of %s (%u)",
			   file->name, vrf->option_line, probe, "\"register-suppress\"", suppress);
}

/* Closes @file. An error leaves @config empty. */
int config_read(struct config *config, struct textfile *file)
{
	struct parser parser = { config, file, .words.link_names = &config->link_names };
	size_t size;
	FILE *text;
	int err;

	*config = (struct config){ .link_names.may_wait = true, .name = file->name };
	text = must(open_memstream(&config->text, &size));
	vector_add(&config->vrfs);
	while ((err = textfile_next(file)) > 0) {
		fprintf(text, "%s\n", file->line);
		if (parse_line(&parser)) {
			err = textfile_error(file);
			break;
		}
	}
	if (fclose(text) || !config->text)
		err = refusal("out of memory");
	vector_free(&parser.words);

	vector_for_each(vrf, &config->vrfs)
		err = err ?: sort_maps(vrf, file) ?: check_timers(vrf, file);
	textfile_close(file);
	if (err)
		config_free(config);
	return err;
}

int config_load(struct config *config, const char *path)
{
	struct textfile file;

	if (textfile_open(&file, path, TEXTFILE_MAX_SIZE))
		return -1;
	return config_read(config, &file);
}

/* From the lines that @old was made of: the file may have edits that are not to count yet. */
int config_parse_again(struct config *config, const struct config *old)
{
	struct textfile file;

	textfile_from_stream(&file, old->name, must(fmemopen(old->text, strlen(old->text), "r")),
			     SIZE_MAX);
	return config_read(config, &file);
}

void config_free(struct config *config)
{
	vector_for_each(vrf, &config->vrfs) {
		vector_free(&vrf->anycast);
		vector_free(&vrf->accept);
		vector_free(&vrf->links);
		vector_free(&vrf->maps);
		for (int i = 0; services[i]; i++) {
			if (vrf->of_service[i])
				services[i]->free_config(vrf->of_service[i]);
			free(vrf->of_service[i]);
		}
	}
	vector_free(&config->vrfs);
	vector_free(&config->link_names.used);
	free(config->text);
	*config = (struct config){};
}

/* A VRF that the file does not name has an empty configuration. */
const struct vrf_config *config_of_vrf(const struct config *config, const char *name)
{
	static const struct vrf_config empty;

	vector_for_each(vrf, &config->vrfs)
		if (streq(vrf->name, name))
			return vrf;
	return &empty;
}

/* With no lines, a service has a configuration of zeros. */
const void *config_of_service(const struct vrf_config *vrf, const struct service *service)
{
	static const max_align_t zeros[32];

	assert(service->config_size <= sizeof(zeros));
	for (int i = 0; services[i]; i++)
		if (services[i] == service && vrf->of_service[i])
			return vrf->of_service[i];
	return zeros;
}

/* A map line starts with its mapping, so the one comparison does for both. */
const struct map_line *config_find_map(const struct vrf_config *vrf, const struct mapping *key)
{
	return vector_search(&vrf->maps, key, mapping_cmp);
}
