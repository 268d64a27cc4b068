// SPDX-License-Identifier: GPL-2.0
/*
 * Handing a plan to the operator's program. It gets all the entries each time,
 * as JSON on its standard input, and never runs twice at once.
 */

#include <errno.h>
#include <net/if.h>
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include "export/exec.h"
#include "os/log.h"

#define TIME_LIMIT	(30 * SECOND)
#define RETRY_DELAY	(5 * SECOND)

/* A file in place of a pipe, so that a program that does not read cannot block us. */
static int input_file(const struct export_entries *entries)
{
	json_object *rows = must(json_object_new_array());
	int fd = memfd_create("export", MFD_CLOEXEC);

	vector_for_each(entry, entries) {
		json_object *row = row_append(rows);

		row_prefix(row, "prefix", &entry->prefix);
		row_addr(row, "rp", &entry->rp);
	}
	if (fd >= 0 && (json_object_to_fd(fd, rows, JSON_C_TO_STRING_NOSLASHESCAPE) ||
			write(fd, "\n", 1) != 1 || lseek(fd, 0, SEEK_SET))) {
		close(fd);
		fd = -1;
	}
	json_object_put(rows);
	return fd;
}

/* The child gets a process group, so that a time-out ends what it started too. */
static int spawn(const struct exec_target *exec, int input, pid_t *pid)
{
	char vrf[sizeof("PIMRP_VRF=") + IFNAMSIZ], path[] = "PATH=/usr/sbin:/usr/bin:/sbin:/bin";
	char *const environment[] = { vrf, path, NULL };
	posix_spawn_file_actions_t files;
	posix_spawnattr_t attributes;
	sigset_t none, all;
	int err;

	snprintf(vrf, sizeof(vrf), "PIMRP_VRF=%s", exec->vrf_name);
	sigemptyset(&none);
	sigfillset(&all);
	posix_spawnattr_init(&attributes);
	posix_spawnattr_setsigmask(&attributes, &none);
	posix_spawnattr_setsigdefault(&attributes, &all);
	posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP | POSIX_SPAWN_SETSIGMASK |
					      POSIX_SPAWN_SETSIGDEF);
	posix_spawn_file_actions_init(&files);
	posix_spawn_file_actions_adddup2(&files, input, STDIN_FILENO);

	err = posix_spawn(pid, exec->argv[0], &files, &attributes, exec->argv, environment);
	posix_spawn_file_actions_destroy(&files);
	posix_spawnattr_destroy(&attributes);
	return err;
}

static void start(struct exec_target *exec)
{
	int input, err;
	pid_t pid = 0;

	timer_set(&exec->timer, NEVER);
	if (!exec->argv || !exec->is_due)
		return;

	input = input_file(&exec->wanted);
	err = input < 0 ? ENOMEM : spawn(exec, input, &pid);
	if (input >= 0)
		close(input);
	timer_set(&exec->timer, clock_now() + (err ? RETRY_DELAY : TIME_LIMIT));
	if (err) {
		log_warning(exec->vrf_name, "export: cannot run %s: %s", exec->argv[0],
			    strerror(err));
		return;
	}

	exec->is_due = false;
	exec->running = export_entries_copy(&exec->wanted);
	ev_child_set(&exec->child, pid, 0);
	ev_child_start(EV_DEFAULT, &exec->child);
}

static void on_child_exit(struct ev_loop *loop, ev_child *child, int events)
{
	struct exec_target *exec = child->data;
	int status = child->rstatus;

	ev_child_stop(loop, child);
	if (status) {
		log_warning(exec->vrf_name, "export: the program %s %d; trying again shortly",
			    WIFEXITED(status) ? "exited with status" : "was ended by signal",
			    WIFEXITED(status) ? WEXITSTATUS(status) : WTERMSIG(status));
		vector_free(&exec->running);
		exec->is_due = true;
		timer_set(&exec->timer, clock_now() + RETRY_DELAY);
		return;
	}

	vector_free(&exec->entries);
	exec->entries = exec->running;
	exec->running = (struct export_entries){};
	exec->landed(exec->context);
	start(exec);
}

static void on_timer(struct ev_loop *loop, ev_timer *timer, int events)
{
	struct exec_target *exec = timer->data;

	if (ev_is_active(&exec->child))
		kill(-exec->child.pid, SIGKILL);
	else
		start(exec);
}

void exec_init(struct exec_target *exec)
{
	ev_child_init(&exec->child, on_child_exit, 0, 0);
	exec->child.data = exec;
	timer_init(&exec->timer, on_timer, exec);
}

/* Takes over @wanted. The program runs if that is new, or if @is_due was set. */
void exec_want(struct exec_target *exec, struct export_entries *wanted)
{
	exec->is_due |= !export_entries_equal(wanted, &exec->wanted);
	vector_free(&exec->wanted);
	exec->wanted = *wanted;
	if (!ev_is_active(&exec->child))
		start(exec);
}

void exec_show(const struct exec_target *exec, json_object *row)
{
	row_string(row, "target", exec->argv[0]);
	row_string(row, "state", ev_is_active(&exec->child) ? "updating" :
				 exec->is_due ? "failed" : "in-step");
	row_number(row, "entries", exec->entries.count);
}

/* A program that is running is left to finish. */
void exec_free(struct exec_target *exec)
{
	ev_child_stop(EV_DEFAULT, &exec->child);
	timer_set(&exec->timer, NEVER);
	vector_free(&exec->wanted);
	vector_free(&exec->running);
	vector_free(&exec->entries);
}
