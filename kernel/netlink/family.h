/* SPDX-License-Identifier: GPL-2.0 */
/* The generic-netlink family. Each other file here holds one of its objects. */
#ifndef _PIMRP_NETLINK_FAMILY_H
#define _PIMRP_NETLINK_FAMILY_H

#include <net/genetlink.h>

#include "core/notify.h"

#define PIMRP_ADDR_POLICY \
	NLA_POLICY_RANGE(NLA_BINARY, sizeof(struct in_addr), sizeof(struct in6_addr))

/* Gives the reason for a refusal, and yields -EINVAL. */
#define pimrp_nl_invalid(extack, attr, msg) ({		\
	NL_SET_ERR_MSG_ATTR(extack, attr, msg);		\
	-EINVAL;					\
})

/* Adds the attributes of @object to a message; returns 0 or -EMSGSIZE. */
typedef int pimrp_nl_fill_t(struct sk_buff *skb, const void *object);

extern const struct nla_policy pimrp_mapping_policy[PIMRP_A_MAPPING_FROM + 1];
extern const struct nla_policy pimrp_link_policy[PIMRP_A_LINK_MAX + 1];
extern const struct nla_policy pimrp_option_policy[PIMRP_A_OPTION_MAX + 1];
extern const struct nla_policy pimrp_anycast_policy[PIMRP_A_ANYCAST_MEMBER + 1];
extern const struct nla_policy pimrp_accept_policy[PIMRP_A_ACCEPT_GROUP_LEN + 1];

extern const struct pimrp_listener pimrp_nl_listener;

int pimrp_nl_init(void);
void pimrp_nl_exit(void);

int pimrp_nl_get_vrf(struct net *net, struct nlattr **attrs, struct netlink_ext_ack *extack);
int pimrp_nl_get_family(struct nlattr **attrs, struct netlink_ext_ack *extack);
int pimrp_nl_get_addr(const struct nlattr *attr, union pimrp_addr *addr,
		      struct netlink_ext_ack *extack);
int pimrp_nl_get_prefix_len(const struct nlattr *attr, struct pimrp_prefix *prefix,
			    unsigned int addr_len, struct netlink_ext_ack *extack);
int pimrp_nl_put_addr(struct sk_buff *skb, int type, const union pimrp_addr *addr,
		      const union pimrp_addr *group);

struct pimrp_table *pimrp_nl_table_rcu(struct net *net, struct nlattr **attrs,
				       struct netlink_ext_ack *extack);
int pimrp_nl_change(struct genl_info *info,
		    int (*change)(struct pimrp_table *table, struct genl_info *info));
int pimrp_nl_reply(struct genl_info *info, u8 cmd,
		   int (*fill)(struct sk_buff *skb, const struct pimrp_table *table,
			       struct genl_info *info));
int pimrp_nl_dump_one(struct sk_buff *skb, struct netlink_callback *cb, u8 cmd, int vrf,
		      pimrp_nl_fill_t *fill, const void *object);
void pimrp_nl_sized_event(struct net *net, u8 cmd, int vrf, pimrp_nl_fill_t *fill,
			  const void *object, size_t extra_size, gfp_t gfp);

static inline void pimrp_nl_event(struct net *net, u8 cmd, int vrf, pimrp_nl_fill_t *fill,
				  const void *object, gfp_t gfp)
{
	pimrp_nl_sized_event(net, cmd, vrf, fill, object, 0, gfp);
}

int pimrp_nl_map_apply(struct sk_buff *skb, struct genl_info *info);
int pimrp_nl_map_flush(struct sk_buff *skb, struct genl_info *info);
int pimrp_nl_map_dump(struct sk_buff *skb, struct netlink_callback *cb);
int pimrp_nl_select(struct sk_buff *skb, struct genl_info *info);
void pimrp_nl_map_event(const struct pimrp_table *table, const struct pimrp_mapping *old,
			const struct pimrp_mapping *new, bool expired);

int pimrp_nl_link_set(struct sk_buff *skb, struct genl_info *info);
int pimrp_nl_link_dump(struct sk_buff *skb, struct netlink_callback *cb);
void pimrp_nl_link_event(struct net_device *dev, unsigned long roles);

int pimrp_nl_option_set(struct sk_buff *skb, struct genl_info *info);
int pimrp_nl_option_get(struct sk_buff *skb, struct genl_info *info);
void pimrp_nl_option_event(const struct pimrp_table *table);

int pimrp_nl_flow_flush(struct sk_buff *skb, struct genl_info *info);
int pimrp_nl_flow_dump(struct sk_buff *skb, struct netlink_callback *cb);
void pimrp_nl_flow_event(const struct pimrp_sg_entry *entry);
void pimrp_nl_source_event(const struct pimrp_sg_entry *entry);

int pimrp_nl_ruleset_apply(struct sk_buff *skb, struct genl_info *info);
int pimrp_nl_ruleset_dump(struct sk_buff *skb, struct netlink_callback *cb);
void pimrp_nl_rule_event(const struct pimrp_table *table, enum pimrp_ruleset_kind kind,
			 const struct pimrp_rule *rule, bool deleted);

void pimrp_nl_hello_event(const struct pimrp_table *table, const struct pimrp_af *af,
			  const struct pimrp_message *message, int ifindex);

int pimrp_nl_stats_get(struct sk_buff *skb, struct genl_info *info);

#endif /* _PIMRP_NETLINK_FAMILY_H */
