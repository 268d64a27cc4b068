/* SPDX-License-Identifier: GPL-2.0 */
/* Where the module joins the packet path. */
#ifndef _PIMRP_NETFILTER_HOOKS_H
#define _PIMRP_NETFILTER_HOOKS_H

struct pimrp_net;

int pimrp_hooks_register(struct pimrp_net *pn);
void pimrp_hooks_unregister(struct pimrp_net *pn);
void pimrp_hooks_drain(struct pimrp_net *pn);

#endif /* _PIMRP_NETFILTER_HOOKS_H */
