// SPDX-License-Identifier: GPL-2.0
/*
 * While a flow changes trees, each packet comes twice, and either way may be the
 * faster. On each link, the first copy goes out and the others are stopped.
 *
 * A source may send the same bytes again and again. So a packet that comes a
 * second time in the same way is a new one, and takes the place of the old,
 * unless it has lost TTL: then it has been round a loop that the two trees make.
 * Each sender of Registers is a way, as two routers on a LAN may both take
 * themselves for its DR.
 */

#include <linux/slab.h>

#include "core/table.h"
#include "fwd/dedup.h"
#include "fwd/forward.h"

#define BUCKETS		1024
#define BUCKET_SIZE	3
/* A packet is remembered until the end of the next period. */
#define PERIOD		roundup_pow_of_two(PIMRP_DEDUP_TIME)

/**
 * struct seen - a packet that came lately; the masks are of ipmr's interfaces
 * @digest: the part that did not choose the bucket
 * @arrived: the links that it came in on
 * @sent: those that we sent it on
 * @offered: those that ipmr sent it on, or tried to
 * @period: in which it first came
 * @ttl: the least that it had when it first came in on a link
 * @registrar: of the Register that it came in, or 0
 */
struct seen {
	u32 digest;
	u32 arrived;
	u32 sent;
	u32 offered;
	u16 period;
	u8 ttl;
	u8 registrar;
};

/* One cache line. */
struct bucket {
	spinlock_t lock;	/* covers @packets, and no other lock nests inside it */
	struct seen packets[BUCKET_SIZE];
};

struct pimrp_dedup {
	struct bucket buckets[BUCKETS];
};

/* To be freed with kvfree(). */
struct pimrp_dedup *pimrp_dedup_alloc(void)
{
	struct pimrp_dedup *dedup = kvzalloc(sizeof(*dedup), GFP_KERNEL_ACCOUNT);
	unsigned int i;

	for (i = 0; dedup && i < BUCKETS; i++)
		spin_lock_init(&dedup->buckets[i].lock);
	return dedup;
}

static struct bucket *bucket_of(const struct pimrp_table *table, u64 digest)
{
	return &table->dedup->buckets[upper_32_bits(digest) % BUCKETS];
}

static void start_afresh(struct seen *seen, u32 digest)
{
	*seen = (struct seen){ .digest = digest, .period = jiffies / PERIOD, .ttl = U8_MAX };
}

/* A packet that is not known pushes the oldest one out. */
static struct seen *recall(struct bucket *bucket, u32 digest)
{
	struct seen *seen;

	for (seen = bucket->packets; seen < bucket->packets + BUCKET_SIZE; seen++)
		if (seen->digest == digest && (u16)(jiffies / PERIOD - seen->period) <= 1)
			return seen;

	while (--seen > bucket->packets)
		seen[0] = seen[-1];
	start_afresh(seen, digest);
	return seen;
}

/* @packet, whose digest is @digest, has come by @way, and is for @vifs. Returns those
 * that we are to send it on.
 */
u32 pimrp_dedup_claim(const struct pimrp_packet *packet, u64 digest, u32 way, u32 vifs)
{
	struct bucket *bucket = bucket_of(packet->table, digest);
	struct seen *seen;

	spin_lock_bh(&bucket->lock);
	seen = recall(bucket, digest);
	if (way == PIMRP_WAY_REGISTER ? seen->registrar == packet->registrar :
					seen->arrived & way && packet->ttl >= seen->ttl)
		start_afresh(seen, digest);

	if (way != PIMRP_WAY_REGISTER && !(seen->arrived & way))
		seen->ttl = min(seen->ttl, packet->ttl);
	if (way == PIMRP_WAY_REGISTER && !seen->registrar)
		seen->registrar = packet->registrar;
	seen->arrived |= way;
	vifs &= ~(seen->arrived | seen->sent | seen->offered);
	seen->sent |= vifs;
	spin_unlock_bh(&bucket->lock);
	return vifs;
}

/* We have failed to send a packet on @vifs, which we had claimed. ipmr may do better. */
void pimrp_dedup_release(const struct pimrp_table *table, u64 digest, u32 vifs)
{
	struct bucket *bucket = bucket_of(table, digest);

	spin_lock_bh(&bucket->lock);
	recall(bucket, digest)->sent &= ~vifs;
	spin_unlock_bh(&bucket->lock);
}

/* Returns whether ipmr may send @packet on the link whose bit is @vif. */
bool pimrp_dedup_admit(const struct pimrp_packet *packet, u32 vif)
{
	u64 digest = pimrp_packet_digest(packet);
	struct bucket *bucket = bucket_of(packet->table, digest);
	struct seen *seen;
	bool is_first;

	spin_lock_bh(&bucket->lock);
	seen = recall(bucket, digest);
	if (seen->offered & vif)
		start_afresh(seen, digest);

	seen->offered |= vif;
	is_first = !((seen->arrived | seen->sent) & vif);
	spin_unlock_bh(&bucket->lock);
	return is_first;
}
