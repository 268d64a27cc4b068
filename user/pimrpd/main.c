// SPDX-License-Identifier: GPL-2.0
/* pimrpd: arguments, signals, and the order of start-up. */

#include <getopt.h>
#include <signal.h>
#include <sys/resource.h>
#include <sys/socket.h>

#include "core/server.h"
#include "os/log.h"
#include "os/notify.h"
#include "os/privilege.h"

static const char usage[] =
	"Usage: pimrpd [-c FILE] [-t] [-q | -d] [-V]\n"
	"  -c FILE  the configuration, in place of /etc/pimrp/pimrpd.conf\n"
	"  -t       only check it\n"
	"  -q       log only warnings and errors\n"
	"  -d       also log each protocol message that is sent or received\n"
	"  -V       print the version\n";

static const char *config_path = "/etc/pimrp/pimrpd.conf";

static void log_datagram(int fd, bool is_sent, const struct datagram *datagram)
{
	json_object *row = row_new();
	int protocol = 0, ifindex = 0;
	socklen_t len = sizeof(int);

	getsockopt(fd, SOL_SOCKET, SO_PROTOCOL, &protocol, &len);
	getsockopt(fd, SOL_SOCKET, SO_BINDTOIFINDEX, &ifindex, &len);
	row_link(row, "dev", ifindex);
	row_addr(row, "from", &datagram->source);
	row_addr(row, "to", &datagram->destination);
	row_number(row, "protocol", protocol);
	if (protocol == IPPROTO_UDP)
		row_number(row, "port", datagram->port);
	row_number(row, "bytes", datagram->len);
	for (const struct service *const *service = services; *service; service++)
		if ((*service)->describe)
			(*service)->describe(protocol, datagram, row);
	log_at(LOG_DEBUG, "", "%s %s", is_sent ? "sent" : "received", row_str(row));
	json_object_put(row);
}

static void on_reload(struct ev_loop *loop, ev_signal *signal, int events)
{
	struct config config = {};
	int err;

	notify_manager("RELOADING=1", "");
	if (streq(config_path, "-"))
		err = usage_error("standard input cannot be read again");
	else
		err = config_load(&config, config_path) ?: daemon_reconfigure(signal->data, &config);

	if (err)
		log_error("", "%s; the running configuration stays", error_text());
	else
		log_info("", "reloaded %s", config_path);
	notify_manager("READY=1", err ? error_text() : "");
	config_free(&config);
}

static void on_stop(struct ev_loop *loop, ev_signal *signal, int events)
{
	ev_break(loop, EVBREAK_ALL);
}

static void watch_signals(struct daemon *daemon)
{
	static ev_signal watchers[3];
	const int signals[ARRAY_SIZE(watchers)] = { SIGHUP, SIGTERM, SIGINT };

	/* Whoever reads our log or a reply may go away. */
	signal(SIGPIPE, SIG_IGN);
	for (size_t i = 0; i < ARRAY_SIZE(watchers); i++) {
		ev_signal_init(&watchers[i], signals[i] == SIGHUP ? on_reload : on_stop,
			       signals[i]);
		watchers[i].data = daemon;
		ev_signal_start(EV_DEFAULT, &watchers[i]);
	}
}

/* A link takes up to nine sockets, so the usual 1,024 would do for only a hundred. */
static void raise_descriptor_limit(void)
{
	struct rlimit limit;

	if (getrlimit(RLIMIT_NOFILE, &limit))
		return;
	limit.rlim_cur = limit.rlim_max;
	setrlimit(RLIMIT_NOFILE, &limit);
}

static int serve(struct daemon *daemon)
{
	int err;

	if (!ev_default_loop(EVFLAG_NOENV))
		return refusal("cannot start the event loop: %m");

	raise_descriptor_limit();
	watch_signals(daemon);
	for (const struct service *const *service = services; *service; service++)
		if ((*service)->prepare)
			(*service)->prepare();
	if (privilege_drop() || server_start(daemon))
		return -1;

	err = daemon_start(daemon);
	if (!err) {
		log_info("", "version " PIMRP_VERSION " is ready");
		notify_manager("READY=1", "");
		ev_run(EV_DEFAULT, 0);
	}
	server_stop();
	daemon_stop(daemon);
	return err;
}

int main(int argc, char **argv)
{
	static const struct option long_options[] = {
		{ "help", no_argument, NULL, 'h' },
		{ "version", no_argument, NULL, 'V' },
		{}
	};
	struct daemon daemon = {};
	bool check_only = false;
	int option, err;

	while ((option = getopt_long(argc, argv, "c:tqdhV", long_options, NULL)) != -1) {
		if (option == 'c') {
			config_path = optarg;
		} else if (option == 't') {
			check_only = true;
		} else if (option == 'q') {
			log_threshold = LOG_WARNING;
		} else if (option == 'd') {
			log_threshold = LOG_DEBUG;
			socket_tap = log_datagram;
		} else {
			fputs(option == 'V' ? "pimrpd " PIMRP_VERSION "\n" : usage,
			      option == '?' ? stderr : stdout);
			return option == '?' ? EXIT_USAGE : 0;
		}
	}

	err = optind < argc ? usage_error("unexpected word \"%s\"", argv[optind]) :
			      config_load(&daemon.config, config_path);
	if (!err && !check_only)
		err = serve(&daemon);
	if (err)
		log_error("", "%s", error_text());
	config_free(&daemon.config);
	return err ? error_status() : 0;
}
