// SPDX-License-Identifier: GPL-2.0
/*
 * Prints the nanoseconds that one lookup takes in the module's trie, selection
 * included, and in the kernel's BPF LPM trie with the same prefixes. The
 * module's code is built against the shim of the unit tests.
 *
 * usage: lookup 4|6 PREFIXES
 */

/* What linux/bpf.h needs of linux/types.h, which the shim hides. */
#include <asm/types.h>
#define __aligned_u64 __u64 __attribute__((aligned(8)))
#define __be16 __u16

#include <err.h>
#include <linux/bpf.h>
#include <stdio.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

#include "rpmap/map.h"
#include "rpmap/select.h"

#define GROUPS	200
#define REPEATS	100

struct lpm_key {
	u32 len;
	union pimrp_addr addr;
};

static int bpf(enum bpf_cmd command, union bpf_attr *attr)
{
	int result = syscall(SYS_bpf, command, attr, sizeof(*attr));

	if (result < 0)
		err(1, "BPF command %d", command);
	return result;
}

static union pimrp_addr random_group(unsigned int addr_len)
{
	union pimrp_addr group = {};
	unsigned int i;

	for (i = 0; i < addr_len; i++)
		group.byte[i] = random();
	if (addr_len == sizeof(group.ip4))
		group.byte[0] = 233 + group.byte[0] % 7;
	else
		group.word[0] = htonl(0xff0e0000);
	return group;
}

/* Fills both, and puts a group of each of the first prefixes in @groups. */
static int fill(struct pimrp_map *map, unsigned int addr_len, unsigned int count,
		union pimrp_addr *groups)
{
	struct pimrp_mapping mapping = {
		.rp.ip4 = htonl(0x0a000001),
		.origin = PIMRP_ORIGIN_STATIC,
		.mode = PIMRP_MODE_SPARSE,
	};
	int fd = bpf(BPF_MAP_CREATE, &(union bpf_attr){
		.map_type = BPF_MAP_TYPE_LPM_TRIE, .key_size = sizeof(u32) + addr_len,
		.value_size = addr_len, .max_entries = count, .map_flags = BPF_F_NO_PREALLOC });
	struct pimrp_txn txn;
	unsigned int added = 0;

	pimrp_txn_begin(&txn, map, count, 1);
	while (added < count) {
		struct lpm_key key = { 8 * addr_len - random() % 9, random_group(addr_len) };

		groups[added % GROUPS] = key.addr;
		pimrp_addr_mask(&key.addr, key.len);
		mapping.prefix = (struct pimrp_prefix){ key.addr, key.len };
		if (pimrp_trie_find(txn.draft.root, &mapping))
			continue;
		if (pimrp_txn_apply(&txn, PIMRP_MAP_OP_ADD, &mapping))
			errx(1, "cannot add a mapping");
		bpf(BPF_MAP_UPDATE_ELEM, &(union bpf_attr){
			.map_fd = fd, .key = (uintptr_t)&key, .value = (uintptr_t)&mapping.rp });
		added++;
	}
	if (pimrp_txn_commit(&txn, NULL, NULL))
		errx(1, "cannot commit the mappings");
	return fd;
}

static double time_module(const struct pimrp_map *map, const union pimrp_addr *groups)
{
	struct pimrp_query query = { map->root, &pimrp_default_options };
	struct pimrp_selection selection;
	struct timespec start, end;
	unsigned int i;

	clock_gettime(CLOCK_THREAD_CPUTIME_ID, &start);
	for (i = 0; i < GROUPS * REPEATS; i++) {
		query.group = &groups[i / REPEATS];
		pimrp_select(&query, &selection);
		if (!selection.winner)
			errx(1, "the module's trie missed");
	}
	clock_gettime(CLOCK_THREAD_CPUTIME_ID, &end);
	return (1e9 * (end.tv_sec - start.tv_sec) + end.tv_nsec - start.tv_nsec) / i;
}

/* An XDP program whose packet is the key. It returns 1 if it finds that, or does not look. */
static int load_program(int map_fd, bool looks)
{
	const struct bpf_insn program[] = {
		{ BPF_LDX | BPF_MEM | BPF_W, BPF_REG_2, BPF_REG_1, offsetof(struct xdp_md, data) },
		{ BPF_LDX | BPF_MEM | BPF_W, BPF_REG_3, BPF_REG_1,
		  offsetof(struct xdp_md, data_end) },
		{ BPF_ALU64 | BPF_MOV | BPF_X, BPF_REG_0, BPF_REG_2 },
		{ BPF_ALU64 | BPF_ADD | BPF_K, BPF_REG_0, .imm = sizeof(struct lpm_key) },
		{ BPF_JMP | BPF_JGT | BPF_X, BPF_REG_0, BPF_REG_3, .off = 4 },
		{ BPF_LD | BPF_IMM | BPF_DW, BPF_REG_1, BPF_PSEUDO_MAP_FD, .imm = map_fd },
		{},
		looks ? (struct bpf_insn){ BPF_JMP | BPF_CALL, .imm = BPF_FUNC_map_lookup_elem } :
			(struct bpf_insn){ BPF_ALU64 | BPF_MOV | BPF_K, BPF_REG_0, .imm = 1 },
		{ BPF_JMP | BPF_JEQ | BPF_K, BPF_REG_0, .off = 1 },
		{ BPF_ALU64 | BPF_MOV | BPF_K, BPF_REG_0, .imm = 1 },
		{ BPF_JMP | BPF_EXIT },
	};

	return bpf(BPF_PROG_LOAD, &(union bpf_attr){
		.prog_type = BPF_PROG_TYPE_XDP, .insns = (uintptr_t)program,
		.insn_cnt = ARRAY_SIZE(program), .license = (uintptr_t)"GPL" });
}

static double time_program(int program, unsigned int addr_len, const union pimrp_addr *groups)
{
	double total = 0;
	unsigned int i;

	for (i = 0; i < GROUPS; i++) {
		struct lpm_key key = { 8 * addr_len, groups[i] };
		union bpf_attr attr = {
			.test = { .prog_fd = program, .data_in = (uintptr_t)&key,
				  .data_size_in = sizeof(key), .repeat = REPEATS },
		};

		bpf(BPF_PROG_TEST_RUN, &attr);
		if (attr.test.retval != 1)
			errx(1, "the LPM trie missed");
		total += attr.test.duration;
	}
	return total / GROUPS;
}

int main(int argc, char **argv)
{
	union pimrp_addr groups[GROUPS];
	unsigned int addr_len, count;
	struct pimrp_map map;
	struct mutex lock;
	int fd;

	count = argc == 3 ? strtoul(argv[2], NULL, 0) : 0;
	if (count < GROUPS)
		errx(1, "usage: lookup 4|6 PREFIXES, with at least %d", GROUPS);
	if (pimrp_map_init(&map, &lock))
		errx(1, "no memory");

	addr_len = strcmp(argv[1], "6") ? sizeof(groups->ip4) : sizeof(groups->ip6);
	fd = fill(&map, addr_len, count, groups);
	printf("%.1f %.1f\n", time_module(&map, groups),
	       time_program(load_program(fd, true), addr_len, groups) -
	       time_program(load_program(fd, false), addr_len, groups));
	return 0;
}
