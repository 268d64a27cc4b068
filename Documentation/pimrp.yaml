# SPDX-License-Identifier: GPL-2.0 WITH Linux-syscall-note

name: pimrp
protocol: genetlink-legacy
version: 1
uapi-header: linux/pimrp.h

doc: |
  The family of pimrp.ko, for the kernel's ynl tools. linux/pimrp.h says what each
  value means. An address is 4 or 16 bytes; ynl shows both under the hint "ipv6".

definitions:
  - name: mode
    type: enum
    name-prefix: pimrp-mode-
    entries: [none, sparse, bidir, dense, ssm]
  - name: origin
    type: enum
    name-prefix: pimrp-origin-
    entries: [none, static, autorp, bsr, other, default, embedded, relocated]
  - name: map-op
    type: enum
    name-prefix: pimrp-map-op-
    entries: [add, replace, del, supersede, withdraw]
  - name: step
    type: enum
    name-prefix: pimrp-step-
    entries: [none, scope, embedded, range, no-mapping, only-mapping, override, autorp-static,
              negative-first, prefix, negative, mode, origin, priority, hash, address,
              relocated, reachable]
  - name: selection-rules
    type: enum
    name-prefix: pimrp-selection-
    entries: [rfc6226, draft]
  - name: negative-rule
    type: enum
    name-prefix: pimrp-negative-
    entries: [longest, first]
  - name: register-iif
    type: enum
    name-prefix: pimrp-register-iif-
    entries: [rpf, pimreg]
  - name: flow-state
    type: enum
    name-prefix: pimrp-flow-
    entries: [noinfo, join, join-pending, prune]
  - name: source-state
    type: enum
    name-prefix: pimrp-source-
    entries: [registering, native, stopped]

attribute-sets:
  - name: pimrp
    name-prefix: pimrp-a-
    attributes:
      - {name: vrf, type: u32}
      - {name: family, type: u8}
      - {name: origin, type: u8, enum: origin}
      - {name: group, type: binary, display-hint: ipv6}
      - {name: managed, type: flag}
      - {name: mapping, type: nest, nested-attributes: mapping, multi-attr: true}
      - {name: old-mapping, type: nest, nested-attributes: mapping}
      - {name: expired, type: flag}
      - {name: selection, type: nest, nested-attributes: selection}
      - {name: link, type: nest, nested-attributes: link}
      - {name: options, type: nest, nested-attributes: option}
      - {name: flow, type: nest, nested-attributes: flow}
      - {name: stats, type: nest, nested-attributes: stat}
      - {name: message, type: nest, nested-attributes: message}
      - {name: anycast, type: nest, nested-attributes: anycast, multi-attr: true}
      - {name: accept, type: nest, nested-attributes: accept, multi-attr: true}
  - name: mapping
    name-prefix: pimrp-a-mapping-
    attributes:
      - {name: op, type: u8, enum: map-op}
      - {name: prefix, type: binary, display-hint: ipv6}
      - {name: prefix-len, type: u8}
      - {name: rp, type: binary, display-hint: ipv6}
      - {name: origin, type: u8, enum: origin}
      - {name: mode, type: u8, enum: mode}
      - {name: override, type: flag}
      - {name: negative, type: flag}
      - {name: priority, type: u8}
      - {name: hash-len, type: u8}
      - {name: holdtime, type: u32}
      - {name: from, type: binary, display-hint: ipv6}
      - {name: expires, type: u32}
      - {name: managed, type: flag}
      - {name: lost-at, type: u8, enum: step}
      - {name: hash, type: u32}
      - {name: unreachable, type: flag}
  - name: selection
    name-prefix: pimrp-a-selection-
    attributes:
      - {name: group, type: binary, display-hint: ipv6}
      - {name: mode, type: u8, enum: mode}
      - {name: rp, type: binary, display-hint: ipv6}
      - {name: origin, type: u8, enum: origin}
      - {name: prefix, type: binary, display-hint: ipv6}
      - {name: prefix-len, type: u8}
      - {name: step, type: u8, enum: step}
  - name: link
    name-prefix: pimrp-a-link-
    attributes:
      - {name: ifindex, type: u32}
      - {name: ifname, type: string}
      - {name: managed, type: u32}
      - {name: first-hop4, type: u8}
      - {name: first-hop6, type: u8}
      - {name: flood, type: u8}
      - {name: autorp-boundary, type: u8}
      - {name: proxy-register, type: u8}
  - name: option
    name-prefix: pimrp-a-option-
    attributes:
      - {name: selection, type: u32, enum: selection-rules}
      - {name: negative, type: u32, enum: negative-rule}
      - {name: embedded, type: u32}
      - {name: dense-flood, type: u32}
      - {name: dense-fallback, type: u32}
      - {name: register-source4, type: binary, display-hint: ipv4}
      - {name: register-source6, type: binary, display-hint: ipv6}
      - {name: register-rate, type: u32}
      - {name: register-suppress, type: u32}
      - {name: register-probe, type: u32}
      - {name: keepalive, type: u32}
      - {name: max-mappings, type: u32}
      - {name: max-rps, type: u32}
      - {name: max-flows, type: u32}
      - {name: max-members, type: u32}
      - {name: anycast-timeout, type: u32}
      - {name: stop-rate, type: u32}
      - {name: handover-time, type: u32}
      - {name: register-iif, type: u32, enum: register-iif}
      - {name: register-time-limit, type: u32}
      - {name: max-switchovers, type: u32}
      - {name: max-held, type: u32}
      - {name: follow, type: u32}
      - {name: rp-reachability, type: u32}
      - {name: sparse-dense, type: u32}
  - name: flow
    name-prefix: pimrp-a-flow-
    attributes:
      - {name: pad, type: pad}
      - {name: source, type: binary, display-hint: ipv6}
      - {name: group, type: binary, display-hint: ipv6}
      - {name: ifindex, type: u32}
      - {name: state, type: u8, enum: flow-state}
      - {name: rp, type: binary, display-hint: ipv6}
      - {name: register-source, type: binary, display-hint: ipv6}
      - {name: problem, type: u32}
      - {name: packets, type: u64}
      - {name: registers, type: u64}
      - {name: expires, type: u32}
      - {name: stop-timer, type: u32}
      - {name: deleted, type: flag}
      - {name: rp-state, type: u8, enum: source-state}
      - {name: registers-only, type: u32}
      - {name: followed, type: flag}
  - name: message
    name-prefix: pimrp-a-message-
    attributes:
      - {name: ifindex, type: u32}
      - {name: source, type: binary, display-hint: ipv6}
      - {name: destination, type: binary, display-hint: ipv6}
      - {name: pim, type: binary}
  - name: anycast
    name-prefix: pimrp-a-anycast-
    attributes:
      - {name: delete, type: flag}
      - {name: address, type: binary, display-hint: ipv6}
      - {name: member, type: binary, display-hint: ipv6}
      - {name: managed, type: flag}
      - {name: local, type: flag}
  - name: accept
    name-prefix: pimrp-a-accept-
    attributes:
      - {name: delete, type: flag}
      - {name: permit, type: flag}
      - {name: dr, type: binary, display-hint: ipv6}
      - {name: dr-len, type: u8}
      - {name: source, type: binary, display-hint: ipv6}
      - {name: source-len, type: u8}
      - {name: group, type: binary, display-hint: ipv6}
      - {name: group-len, type: u8}
      - {name: managed, type: flag}
  - name: stat
    name-prefix: pimrp-a-stat-
    attributes:
      - {name: pad, type: pad}
      - {name: mappings, type: u64}
      - {name: mappings-expired, type: u64}
      - {name: mapping-limit, type: u64}
      - {name: rp-limit, type: u64}
      - {name: flows, type: u64}
      - {name: flows-created, type: u64}
      - {name: flows-expired, type: u64}
      - {name: registers-sent, type: u64}
      - {name: null-registers-sent, type: u64}
      - {name: registers-suppressed, type: u64}
      - {name: packet-too-big-sent, type: u64}
      - {name: stops-received, type: u64}
      - {name: stops-malformed, type: u64}
      - {name: stops-bad-checksum, type: u64}
      - {name: stops-wrong-rp, type: u64}
      - {name: stops-no-flow, type: u64}
      - {name: stops-limited, type: u64}
      - {name: skip-not-sparse, type: u64}
      - {name: skip-not-connected, type: u64}
      - {name: skip-other-link, type: u64}
      - {name: drop-no-mapping, type: u64}
      - {name: drop-ttl, type: u64}
      - {name: drop-source-scope, type: u64}
      - {name: drop-no-route, type: u64}
      - {name: drop-no-source-address, type: u64}
      - {name: drop-rate-limit, type: u64}
      - {name: drop-flow-limit, type: u64}
      - {name: drop-too-big, type: u64}
      - {name: drop-offload, type: u64}
      - {name: drop-no-memory, type: u64}
      - {name: drop-output, type: u64}
      - {name: flood-sent, type: u64}
      - {name: flood-drop-rpf, type: u64}
      - {name: flood-drop-ttl, type: u64}
      - {name: flood-drop-duplicate, type: u64}
      - {name: flood-drop-output, type: u64}
      - {name: boundary-drop, type: u64}
      - {name: daemon-registers-taken, type: u64}
      - {name: daemon-stops-taken, type: u64}
      - {name: rp-sources, type: u64}
      - {name: rp-source-limit, type: u64}
      - {name: rp-registers, type: u64}
      - {name: rp-null-registers, type: u64}
      - {name: rp-forwarded, type: u64}
      - {name: rp-stops-sent, type: u64}
      - {name: rp-stops-limited, type: u64}
      - {name: rp-stops-failed, type: u64}
      - {name: rp-drop-malformed, type: u64}
      - {name: rp-drop-bad-checksum, type: u64}
      - {name: rp-drop-not-ours, type: u64}
      - {name: rp-drop-filtered, type: u64}
      - {name: rp-drop-ttl, type: u64}
      - {name: rp-drop-no-receiver, type: u64}
      - {name: rp-drop-duplicate, type: u64}
      - {name: rp-drop-output, type: u64}
      - {name: member-limit, type: u64}
      - {name: anycast-copies-sent, type: u64}
      - {name: anycast-stops-received, type: u64}
      - {name: anycast-drop-no-self, type: u64}
      - {name: anycast-drop-no-route, type: u64}
      - {name: anycast-drop-output, type: u64}
      - {name: handover-forwarded, type: u64}
      - {name: handover-drop-duplicate, type: u64}
      - {name: handover-drop-output, type: u64}
      - {name: drop-loop, type: u64}
      - {name: skip-firewall, type: u64}
      - {name: skip-nfqueue, type: u64}
      - {name: skip-nat, type: u64}
      - {name: skip-ipsec, type: u64}
      - {name: daemon-registers-left, type: u64}
      - {name: rp-drop-prerouting, type: u64}
      - {name: skip-not-dr, type: u64}
      - {name: skip-rp-filter, type: u64}
      - {name: rp-drop-time-limit, type: u64}
      - {name: rp-skip-routes-unknown, type: u64}
      - {name: rp-skip-no-mapping, type: u64}
      - {name: rp-skip-no-tree, type: u64}
      - {name: rp-skip-offloaded, type: u64}
      - {name: handover-skip-offloaded, type: u64}
      - {name: flood-skip-own, type: u64}
      - {name: input-drop-ipsec, type: u64}
      - {name: routes-unknown, type: u64}
      - {name: switchovers, type: u64}
      - {name: switchover-limit, type: u64}
      - {name: switchover-held, type: u64}
      - {name: switchover-in-doubt, type: u64}
      - {name: held-limit, type: u64}
      - {name: follow-left, type: u64}
      - {name: follow-declined, type: u64}
      - {name: skip-followed, type: u64}
      - {name: stops-followed, type: u64}
      - {name: rp-skip-refused, type: u64}
      - {name: rp-drop-refused, type: u64}
      - {name: rp-skip-not-ours, type: u64}
      - {name: daemon-rp-differs, type: u64}
      - {name: daemon-mode-differs, type: u64}
      - {name: rp-watch-limit, type: u64}
      - {name: flows-resumed, type: u64}
      - {name: flood-skip-daemon, type: u64}
      - {name: skip-ingress, type: u64}

operations:
  name-prefix: pimrp-cmd-
  list:
    - name: map-apply
      doc: Apply mappings as one change.
      attribute-set: pimrp
      flags: [uns-admin-perm]
      do:
        request: {attributes: [vrf, managed, mapping]}
    - name: map-flush
      doc: Delete the mappings of a family and origin.
      attribute-set: pimrp
      flags: [uns-admin-perm]
      do:
        request: {attributes: [vrf, family, origin]}
    - name: map-get
      doc: List the mappings, or those that contain a group.
      attribute-set: pimrp
      dump:
        request: {attributes: [vrf, family, origin, group]}
        reply: {attributes: [vrf, mapping]}
    - name: map-ntf
      doc: A mapping was added, changed or removed.
      attribute-set: pimrp
      mcgrp: events
      event: {attributes: [vrf, mapping, old-mapping, expired]}
    - name: select
      doc: Give a group's mode and RP.
      attribute-set: pimrp
      do:
        request: {attributes: [vrf, group]}
        reply: {attributes: [selection]}
    - name: link-set
      doc: Change the roles of a link.
      attribute-set: pimrp
      flags: [uns-admin-perm]
      do:
        request: {attributes: [vrf, managed, link]}
    - name: link-get
      doc: List the links that have a role.
      attribute-set: pimrp
      dump:
        request: {attributes: [vrf]}
        reply: {attributes: [vrf, link]}
    - name: link-ntf
      doc: The roles of a link changed.
      attribute-set: pimrp
      mcgrp: events
      event: {attributes: [vrf, link]}
    - name: option-set
      doc: Change options.
      attribute-set: pimrp
      flags: [uns-admin-perm]
      do:
        request: {attributes: [vrf, managed, options]}
    - name: option-get
      doc: Give all options.
      attribute-set: pimrp
      do:
        request: {attributes: [vrf]}
        reply: {attributes: [options]}
    - name: option-ntf
      doc: An option changed.
      attribute-set: pimrp
      mcgrp: events
      event: {attributes: [vrf, options]}
    - name: flow-get
      doc: List the flows of the first hop and of the RP.
      attribute-set: pimrp
      dump:
        request: {attributes: [vrf, family]}
        reply: {attributes: [vrf, flow]}
    - name: flow-flush
      doc: Forget the flows of a family.
      attribute-set: pimrp
      flags: [uns-admin-perm]
      do:
        request: {attributes: [vrf, family]}
    - name: flow-ntf
      doc: A flow began, changed or ended.
      attribute-set: pimrp
      mcgrp: events
      event: {attributes: [vrf, flow]}
    - name: stats-get
      doc: Give the counters.
      attribute-set: pimrp
      do:
        request: {attributes: [vrf]}
        reply: {attributes: [stats]}
    - name: hello-ntf
      doc: The local PIM daemon sent a Hello.
      attribute-set: pimrp
      mcgrp: events
      event: {attributes: [vrf, message]}
    - name: anycast-apply
      doc: Add and delete anycast members as one change.
      attribute-set: pimrp
      flags: [uns-admin-perm]
      do:
        request: {attributes: [vrf, managed, anycast]}
    - name: anycast-get
      doc: List the anycast members.
      attribute-set: pimrp
      dump:
        request: {attributes: [vrf]}
        reply: {attributes: [vrf, anycast]}
    - name: accept-apply
      doc: Add and delete accept rules as one change.
      attribute-set: pimrp
      flags: [uns-admin-perm]
      do:
        request: {attributes: [vrf, managed, accept]}
    - name: accept-get
      doc: List the accept rules.
      attribute-set: pimrp
      dump:
        request: {attributes: [vrf]}
        reply: {attributes: [vrf, accept]}
    - name: anycast-ntf
      doc: An anycast member was added or deleted.
      attribute-set: pimrp
      mcgrp: events
      event: {attributes: [vrf, anycast]}
    - name: accept-ntf
      doc: An accept rule was added or deleted.
      attribute-set: pimrp
      mcgrp: events
      event: {attributes: [vrf, accept]}

mcast-groups:
  list:
    - name: events
