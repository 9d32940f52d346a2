/*
 * Declares all that the adapter uses of Solo 1, version 4.1, and of its micro-ecc. Each structure
 * has the layout of the Solo type that is named above it.
 */
#ifndef PRS_SOLO_FIRMWARE_H
#define PRS_SOLO_FIRMWARE_H

#include "solo.h"

#define SOLO_FLASH_ADDRESS 0x08000000U
#define SOLO_TOUCH_MS	   29000
#define SOLO_U2F_TOUCH_MS  750
#define SOLO_PIN_AUTH_LEN  16
#define SOLO_PIN_TOKEN_LEN 16

/* The fields of the metadata in a credential's id: its credProtect level, and its algorithm. */
#define SOLO_PROTECT_MASK   0x00ffffU
#define SOLO_ALGORITHM_MASK 0xff0000U /* 0 for ES256 */

enum solo_status {
	SOLO_IDLE = 0,
	SOLO_PROCESSING = 1,
	SOLO_UP_NEEDED = 2,
};

enum solo_presence {
	SOLO_CANCELLED = -1,
	SOLO_UNTOUCHED = 0,
	SOLO_TOUCHED = 1,
};

/* CredentialId */
struct solo_id {
	uint8_t tag[16], nonce[18], rp_hash[PRS_HASH_LEN];
	uint32_t count; /* 0 or UINT32_MAX in a free slot */
} __attribute__((packed));

/* CTAP_residentKey */
struct solo_resident {
	struct solo_id id;
	uint8_t user_id[PRS_MAX_USER_ID], user_id_len;
	char user_name[65], display_name[32], icon[128];
	uint8_t rp_id[48], rp_id_len;
} __attribute__((packed));

/* CTAP_RESPONSE */
struct solo_response {
	uint8_t data[4096];
	uint16_t size, len;
};

/* APDU_HEADER */
struct solo_apdu {
	uint8_t class, instruction, p1, p2;
};

/* From ctap.c. Solo declares the last three static; remove that, so that the adapter can link. */
extern uint8_t PIN_TOKEN[SOLO_PIN_TOKEN_LEN];
uint8_t ctap_request(uint8_t *request, int len, struct solo_response *);
int8_t ctap_device_locked(void);
int8_t ctap_device_boot_locked(void);
uint8_t verify_pin_auth(const uint8_t *pin_auth, const uint8_t *client_data_hash);
void make_auth_tag(const uint8_t *rp_hash, const uint8_t *nonce, uint32_t count, uint8_t *tag);
void add_masked_metadata_for_credential(struct solo_id *, uint32_t metadata);
uint32_t read_metadata_from_masked_credential(const struct solo_id *);
void ctap_increment_rk_store(void);

/* From u2f.c. u2f_authenticate_credential() accepts CTAP2 ids as well as U2F key handles. */
void u2f_request_ex(struct solo_apdu *, uint8_t *data, uint32_t len, struct solo_response *);
int8_t u2f_authenticate_credential(const void *id, uint8_t len, const uint8_t *rp_hash);

/* From crypto.c. Its state is global, so only one hash and one cipher can be in use at a time. */
void crypto_sha256_init(void);
void crypto_sha256_update(const uint8_t *data, size_t len);
void crypto_sha256_final(uint8_t *out);
void crypto_sha256_hmac_init(const uint8_t *key, uint32_t key_len, uint8_t *out);
void crypto_sha256_hmac_final(const uint8_t *key, uint32_t key_len, uint8_t *out);
void crypto_aes256_init(const uint8_t *key, const uint8_t *iv);
void crypto_aes256_encrypt(uint8_t *data, int len);
void crypto_aes256_decrypt(uint8_t *data, int len);
void generate_private_key(
    const uint8_t *id, int len, const uint8_t *more, int more_len, uint8_t *secret);

/* From micro-ecc. Each function with an int result returns 1 for success. */
struct uECC_Curve_t;
const struct uECC_Curve_t *uECC_secp256r1(void);
int uECC_compute_public_key(const uint8_t *secret, uint8_t *point, const struct uECC_Curve_t *);
int uECC_valid_public_key(const uint8_t *point, const struct uECC_Curve_t *);
int uECC_sign(const uint8_t *secret, const uint8_t *digest, unsigned int len, uint8_t *sig,
    const struct uECC_Curve_t *);
int uECC_verify(const uint8_t *point, const uint8_t *digest, unsigned int len, const uint8_t *sig,
    const struct uECC_Curve_t *);
int uECC_shared_secret(
    const uint8_t *point, const uint8_t *secret, uint8_t *out, const struct uECC_Curve_t *);

/* From device.c. */
uint32_t millis(void);
int ctap_generate_rng(uint8_t *out, size_t len);
uint32_t ctap_atomic_count(uint32_t amount);
void device_set_status(uint32_t status);
/* Returns one of enum solo_presence, or another value while Solo has the test turned off. */
int ctap_user_presence_test(uint32_t ms);
uint32_t ctap_rk_size(void);
void ctap_load_rk(int index, struct solo_resident *);
void ctap_store_rk(int index, const struct solo_resident *);

/* From the STM32's flash.c. Solo's simulator lacks these two, so a port must add them there. */
void flash_erase_page(uint8_t page);
void flash_write(uint32_t address, const uint8_t *data, size_t len);

#endif
