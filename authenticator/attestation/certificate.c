/*
 * RFC 5280, section 4.1, with the fields that WebAuthn, section 8.2.1, asks for. mbedTLS's writer
 * would sign on a copy of the curve, without the table that makes signing quick.
 */
#include <mbedtls/oid.h>
#include <string.h>

#include "authenticator/attestation/attestation.h"
#include "authenticator/attestation/certificate.h"
#include "authenticator/crypto.h"

#define SEQUENCE     (MBEDTLS_ASN1_CONSTRUCTED | MBEDTLS_ASN1_SEQUENCE)
#define SET	     (MBEDTLS_ASN1_CONSTRUCTED | MBEDTLS_ASN1_SET)
#define EXPLICIT(n)  (MBEDTLS_ASN1_CONSTRUCTED | MBEDTLS_ASN1_CONTEXT_SPECIFIC | (n))
#define SERIAL_LEN   9
#define UNCOMPRESSED 0x04
#define UNUSED_BITS  0	  /* the first byte of a BIT STRING */
#define LONG_FORM    0x80 /* of a length: X.690, section 8.1.3 */

/* Puts a tag and a length before all that was written since mark. */
static void
wrap(struct prs_writer *w, size_t mark, uint8_t tag)
{
	size_t len = w->len - mark, extra = len < LONG_FORM ? 0 : len <= UINT8_MAX ? 1 : 2;
	struct prs_writer head;

	if (prs_write_space(w, 2 + extra) == NULL)
		return;
	memmove(&w->ptr[mark + 2 + extra], &w->ptr[mark], len);
	head = prs_writer(&w->ptr[mark], 2 + extra);
	prs_write_be(&head, tag, 1);
	if (extra > 0)
		prs_write_be(&head, LONG_FORM | (uint32_t)extra, 1);
	prs_write_be(&head, (uint32_t)len, extra > 0 ? extra : 1);
}

/* Returns the mark of its start. */
static size_t
put(struct prs_writer *w, uint8_t tag, struct prs_bytes content)
{
	size_t mark = w->len;

	prs_write_raw(w, content);
	wrap(w, mark, tag);
	return mark;
}

static void
write_algorithm(struct prs_writer *w)
{
	wrap(w, put(w, MBEDTLS_ASN1_OID, PRS_LITERAL(MBEDTLS_OID_ECDSA_SHA256)), SEQUENCE);
}

static void
write_attribute(struct prs_writer *w, struct prs_bytes oid, uint8_t tag, const char *value)
{
	size_t mark = put(w, MBEDTLS_ASN1_OID, oid);

	put(w, tag, prs_string(value));
	wrap(w, mark, SEQUENCE);
	wrap(w, mark, SET);
}

static void
write_name(struct prs_writer *w)
{
	size_t mark = w->len;

	/* ISO 3166 leaves ZZ to its users. */
	write_attribute(
	    w, PRS_LITERAL(MBEDTLS_OID_AT_COUNTRY), MBEDTLS_ASN1_PRINTABLE_STRING, "ZZ");
	write_attribute(
	    w, PRS_LITERAL(MBEDTLS_OID_AT_ORGANIZATION), MBEDTLS_ASN1_UTF8_STRING, "prsRecovery");
	write_attribute(
	    w, PRS_LITERAL(MBEDTLS_OID_AT_ORG_UNIT), MBEDTLS_ASN1_UTF8_STRING, CERTIFICATE_UNIT);
	write_attribute(w, PRS_LITERAL(MBEDTLS_OID_AT_CN), MBEDTLS_ASN1_UTF8_STRING, "prs-key");
	wrap(w, mark, SEQUENCE);
}

/* Section 4.1.2.5 gives this end to a certificate that does not expire. */
static void
write_validity(struct prs_writer *w)
{
	size_t mark = put(w, MBEDTLS_ASN1_UTC_TIME, PRS_LITERAL("200101000000Z"));

	put(w, MBEDTLS_ASN1_GENERALIZED_TIME, PRS_LITERAL("99991231235959Z"));
	wrap(w, mark, SEQUENCE);
}

static void
write_key(struct prs_writer *w, const uint8_t point[PRS_POINT_LEN])
{
	size_t mark = put(w, MBEDTLS_ASN1_OID, PRS_LITERAL(MBEDTLS_OID_EC_ALG_UNRESTRICTED)), bits;

	put(w, MBEDTLS_ASN1_OID, PRS_LITERAL(MBEDTLS_OID_EC_GRP_SECP256R1));
	wrap(w, mark, SEQUENCE);
	bits = w->len;
	prs_write_be(w, UNUSED_BITS, 1);
	prs_write_be(w, UNCOMPRESSED, 1);
	prs_write_raw(w, PRS_BYTES(point, PRS_POINT_LEN));
	wrap(w, bits, MBEDTLS_ASN1_BIT_STRING);
	wrap(w, mark, SEQUENCE);
}

static void
write_extension(struct prs_writer *w, struct prs_bytes oid, uint8_t tag, struct prs_bytes value)
{
	size_t mark = put(w, MBEDTLS_ASN1_OID, oid);

	wrap(w, put(w, tag, value), MBEDTLS_ASN1_OCTET_STRING);
	wrap(w, mark, SEQUENCE);
}

static void
write_extensions(struct prs_writer *w)
{
	size_t mark = w->len;

	write_extension(w, PRS_LITERAL(MBEDTLS_OID_BASIC_CONSTRAINTS), SEQUENCE, PRS_NOTHING);
	write_extension(w, PRS_LITERAL(CERTIFICATE_OID_AAGUID), MBEDTLS_ASN1_OCTET_STRING,
	    PRS_ARRAY(attestation_aaguid));
	wrap(w, mark, SEQUENCE);
	wrap(w, mark, EXPLICIT(3));
}

enum prs_result
certificate_write(
    struct prs_writer *w, const uint8_t secret[PRS_SECRET_LEN], const uint8_t point[PRS_POINT_LEN])
{
	uint8_t serial[SERIAL_LEN] = { 1 }; /* the first byte keeps it positive */
	size_t mark = w->len, bits;
	struct prs_bytes body;
	enum prs_result r;

	if ((r = key_random(NULL, &serial[1], sizeof(serial) - 1)) != PRS_OK)
		return r;
	wrap(w, put(w, MBEDTLS_ASN1_INTEGER, PRS_LITERAL("\2")), EXPLICIT(0)); /* version 3 */
	put(w, MBEDTLS_ASN1_INTEGER, PRS_ARRAY(serial));
	write_algorithm(w);
	write_name(w);
	write_validity(w);
	write_name(w);
	write_key(w, point);
	write_extensions(w);
	wrap(w, mark, SEQUENCE);
	body = prs_written_since(w, mark);

	write_algorithm(w);
	bits = w->len;
	prs_write_be(w, UNUSED_BITS, 1);
	r = key_sign_message(w, secret, &body, 1);
	wrap(w, bits, MBEDTLS_ASN1_BIT_STRING);
	wrap(w, mark, SEQUENCE);
	return w->failed ? PRS_ERR_HOST : r;
}
