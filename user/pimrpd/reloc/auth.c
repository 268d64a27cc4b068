// SPDX-License-Identifier: GPL-2.0
/*
 * Signing relocation's messages. The signature follows the draft's fields, and
 * covers them, the packet's addresses and a time stamp. A counter would do
 * against replays only if both ends kept it across restarts.
 */

#include <sodium.h>

#include "reloc/auth.h"
#include "util/error.h"

#define MAC_SIZE crypto_auth_hmacsha256_BYTES

/* The checksum is left out, since it covers the MAC. */
static void compute_mac(const char *key, const struct datagram *signed_part,
			uint8_t mac[static MAC_SIZE])
{
	size_t len = addr_len(&signed_part->destination);
	crypto_auth_hmacsha256_state state;

	crypto_auth_hmacsha256_init(&state, (const uint8_t *)key, strlen(key));
	crypto_auth_hmacsha256_update(&state, signed_part->source.bytes, len);
	crypto_auth_hmacsha256_update(&state, signed_part->destination.bytes, len);
	crypto_auth_hmacsha256_update(&state, signed_part->data, PIM_CHECKSUM_OFFSET);
	crypto_auth_hmacsha256_update(&state, signed_part->data + PIM_HEADER_SIZE,
				      signed_part->len - PIM_HEADER_SIZE);
	crypto_auth_hmacsha256_final(&state, mac);
}

static bool is_near(stamp_t stamp, stamp_t now)
{
	return stamp >= now - RELOC_CLOCK_SKEW && stamp <= now + RELOC_CLOCK_SKEW;
}

void reloc_sign(struct reloc_auth *auth, struct writer *writer, const struct addr *source,
		const struct addr *destination, stamp_t now)
{
	struct datagram signed_part = { *source, *destination, .data = writer->data };

	/* Stamps only rise, unless the clock has been set back a long way. */
	auth->last_sent = is_near(auth->last_sent, now) ? MAX(auth->last_sent + 1, now) : now;

	write_number(writer, auth->id, 4);
	write_number(writer, auth->last_sent >> 32, 4);
	write_number(writer, auth->last_sent, 4);
	signed_part.len = writer->len;
	compute_mac(auth->key, &signed_part, writer->data + writer->len);
	writer->len += MAC_SIZE;
}

/* The message's own fields take @len bytes of @datagram. */
int reloc_check_signature(const struct reloc_auth *auth, const struct datagram *datagram,
			  size_t len)
{
	struct datagram signed_part = *datagram;
	uint8_t mac[MAC_SIZE];

	if (datagram->len != len + RELOC_SIGNATURE_SIZE)
		return refusal("it is not signed");

	signed_part.len -= MAC_SIZE;
	compute_mac(auth->key, &signed_part, mac);
	if (crypto_verify_32(mac, datagram->data + signed_part.len))
		return refusal("it is not signed with our key");
	return 0;
}

static struct reloc_seen read_signature(const struct datagram *datagram)
{
	struct reader reader = { datagram->data + datagram->len - RELOC_SIGNATURE_SIZE,
				 RELOC_SIGNATURE_SIZE };
	struct reloc_seen seen = { read_number(&reader, 4), datagram->source, datagram->data[0] };
	uint64_t high = read_number(&reader, 4);

	seen.stamp = (stamp_t)(high << 32 | read_number(&reader, 4));
	return seen;
}

/* For a datagram whose signature is good, so only those with the key cost memory.
 * A sender may have one address on parallel links, but never uses a stamp twice.
 */
int reloc_check_replay(struct reloc_auth *auth, const struct datagram *datagram, int ifindex,
		       stamp_t now, msec_t monotonic)
{
	struct reloc_seen news = read_signature(datagram), *last = NULL;

	if (!addr_is_routable(&datagram->destination))
		news.ifindex = ifindex;

	if (!is_near(news.stamp, now))
		return refusal("it is old, or our clocks are too far apart");

	if (news.stamp < now - (monotonic - auth->started) * 1000)
		return refusal("it is from before we started");

	vector_remove_if(seen, &auth->seen, !is_near(seen->stamp, now));
	vector_for_each(seen, &auth->seen) {
		if (seen->signer != news.signer || seen->type != news.type ||
		    !addr_equal(&seen->source, &news.source))
			continue;
		if (seen->ifindex == news.ifindex)
			last = seen;
		if (news.stamp == seen->stamp || (last == seen && news.stamp < seen->stamp))
			return refusal("we have had it, or a later one");
	}
	*(last ?: vector_add(&auth->seen)) = news;
	return 0;
}
