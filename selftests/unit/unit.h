/* SPDX-License-Identifier: GPL-2.0 */
/* What the unit tests share. */
#ifndef PIMRP_UNIT_H
#define PIMRP_UNIT_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

/* A generator of our own, so that a seed gives the same test everywhere. */
static inline uint32_t random_below(uint64_t *seed, uint32_t limit)
{
	*seed = *seed * 6364136223846793005ULL + 1442695040888963407ULL;
	return (uint32_t)(*seed >> 32) % limit;
}

/* Runs the tests whose names match the program's argument, if it has one. */
#define run_tests_named(argc, argv, tests) ({				\
	if ((argc) > 1)							\
		cmocka_set_test_filter((argv)[1]);			\
	cmocka_run_group_tests(tests, NULL, NULL) ? 1 : 0;		\
})

#endif /* PIMRP_UNIT_H */
