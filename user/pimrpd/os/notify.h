/* SPDX-License-Identifier: GPL-2.0 */
/* Telling a service manager how we are: see sd_notify(3). */
#ifndef PIMRPD_OS_NOTIFY_H
#define PIMRPD_OS_NOTIFY_H

void notify_manager(const char *state, const char *status);

#endif /* PIMRPD_OS_NOTIFY_H */
