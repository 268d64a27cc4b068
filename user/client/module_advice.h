/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What to tell the user when the module is missing, or is not of our version.
 * Both record a refusal and return -1. @root is "" but in tests.
 */
#ifndef PIMRP_CLIENT_MODULE_ADVICE_H
#define PIMRP_CLIENT_MODULE_ADVICE_H

int module_explain_absence(const char *root, const char *release);
int module_explain_refusal(const char *root);

#endif /* PIMRP_CLIENT_MODULE_ADVICE_H */
