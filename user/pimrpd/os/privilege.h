/* SPDX-License-Identifier: GPL-2.0 */
/* Giving up the privileges that the helper does not need. */
#ifndef PIMRPD_OS_PRIVILEGE_H
#define PIMRPD_OS_PRIVILEGE_H

int privilege_drop(void);

#endif /* PIMRPD_OS_PRIVILEGE_H */
