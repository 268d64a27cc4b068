/* SPDX-License-Identifier: GPL-2.0 */
/* What a fuzzer is. All are linked into one program, which runs the one named. */
#ifndef PIMRP_FUZZ_H
#define PIMRP_FUZZ_H

#include <assert.h>
#include <stddef.h>
#include <stdint.h>

/**
 * struct fuzzer - one parser
 * @name: for "--target="
 * @run: takes any bytes, and asserts what must hold of the result
 * @make_seeds: calls seed_add() and seed_end()
 * @next: in the list of all
 */
struct fuzzer {
	const char *name;
	void (*run)(const uint8_t *data, size_t len);
	void (*make_seeds)(void);
	struct fuzzer *next;
};

int LLVMFuzzerInitialize(int *argc, char ***argv);
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t len);

void fuzzer_register(struct fuzzer *fuzzer);

#define FUZZER(name, run, make_seeds)						\
	static void __attribute__((constructor)) register_##name(void)		\
	{									\
		static struct fuzzer fuzzer = { #name, run, make_seeds };	\
										\
		fuzzer_register(&fuzzer);					\
	}

void seed_add(const void *data, size_t len);
void seed_end(void);
void seed_text(const char *text);

#endif /* PIMRP_FUZZ_H */
