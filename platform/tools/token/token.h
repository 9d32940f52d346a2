/* The commands of prs-token. Each opens the device itself, and has said why if it returns false. */
#ifndef TOKEN_H
#define TOKEN_H

#include <fido/credman.h>

#include "platform/tools/input.h"
#include "platform/tools/tool.h"

/* main.c */

/* Opens the device that the last operand names. */
bool token_open(struct tool *);
/* The same, but fails unless getInfo has the option that stands for a feature. */
bool token_open_with(struct tool *, const char *option, const char *feature);
/* Decodes an option, if it was given. Exits unless it is base64 of 1 to max bytes. */
void token_base64(struct blob *, const struct tool *, unsigned char letter, size_t max);
/* Gives an option or NULL. Exits unless it is plain text. */
const char *token_text(const struct tool *, unsigned char letter);
/* Prints a device's text, which may be NULL, so that it stays text and on its line. */
void print_text(const char *);
/* Starts a line of a list: "NN: BASE64 TEXT". */
void print_entry(size_t index, struct prs_bytes id, const char *text);

/* device.c */

bool token_list_devices(struct tool *);
bool token_set_pin(struct tool *);
bool token_change_pin(struct tool *);
bool token_reset(struct tool *);
bool token_version(struct tool *);

/* info.c */

bool token_info(struct tool *);

/* credman.c */

bool credman_count(struct tool *);
bool credman_list_sites(struct tool *);
bool credman_list(struct tool *);
bool credman_show(struct tool *);
bool credman_rename(struct tool *);
bool credman_delete(struct tool *);
/* These read an open device. Free what they give, also after a failure; a list may be empty. */
bool credman_read_sites(fido_credman_rp_t **, struct tool *);
bool credman_read(fido_credman_rk_t **, struct tool *, const char *rp_id);
/*
 * The credential at a site with this id, or with an empty id the only one. Says why if it returns
 * NULL.
 */
const fido_cred_t *credman_find(
    fido_credman_rk_t **, struct tool *, const char *rp_id, struct prs_bytes id);

/* blob.c, blob_list.c */

bool blob_open(struct tool *);
bool blob_get(struct tool *);
bool blob_set(struct tool *);
bool blob_delete(struct tool *);
bool blob_list(struct tool *);

/* bio.c */

bool bio_enrol(struct tool *);
bool bio_list(struct tool *);
bool bio_rename(struct tool *);
bool bio_delete(struct tool *);

/* config.c */

bool config_enterprise(struct tool *);
bool config_always_uv(struct tool *);
bool config_pin_length(struct tool *);
bool config_pin_sites(struct tool *);
bool config_force_change(struct tool *);

#endif
