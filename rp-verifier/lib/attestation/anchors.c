/* The site's trust anchors. */
#include <openssl/err.h>
#include <openssl/pem.h>
#include <string.h>

#include "attestation.h"

/* Takes ownership of the certificate, which may be NULL. */
static bool
collect(STACK_OF(X509) * list, X509 *certificate)
{
	if (certificate != NULL && sk_X509_push(list, certificate) > 0)
		return true;
	X509_free(certificate);
	return false;
}

/* This avoids PEM_read_bio_X509(), which skips other blocks and can ask for a passphrase. */
static bool
collect_pem(STACK_OF(X509) * list, struct prs_bytes text)
{
	BIO *in = BIO_new_mem_buf(text.ptr, (int)text.len);
	bool good = in != NULL;
	char *label, *header;
	uint8_t *der;
	long len;

	while (good && PEM_read_bio(in, &label, &header, &der, &len) == 1) {
		good = strcmp(label, PEM_STRING_X509) == 0 &&
		    collect(list, prs_rp_certificate_parse(PRS_BYTES(der, (size_t)len)));
		OPENSSL_free(label);
		OPENSSL_free(header);
		OPENSSL_clear_free(
		    der, (size_t)len); /* it may be a private key, given by mistake */
	}
	BIO_free(in);
	return good && sk_X509_num(list) > 0 &&
	    ERR_GET_REASON(ERR_peek_last_error()) == PEM_R_NO_START_LINE;
}

static enum prs_rp_result
add_all(prs_rp_t *rp, STACK_OF(X509) * list, struct prs_bytes in)
{
	if (!collect(list, prs_rp_certificate_parse(in)) && !collect_pem(list, in))
		return PRS_RP_ERR_BAD_REQUEST;
	if (rp->anchors == NULL && (rp->anchors = X509_STORE_new()) == NULL)
		return PRS_RP_ERR_INTERNAL;
	for (int i = 0; i < sk_X509_num(list); i++)
		if (X509_STORE_add_cert(rp->anchors, sk_X509_value(list, i)) != 1)
			return PRS_RP_ERR_INTERNAL;
	return PRS_RP_OK;
}

enum prs_rp_result
prs_rp_add_trust_anchor(prs_rp_t *rp, const uint8_t *ptr, size_t len)
{
	STACK_OF(X509) * list;
	enum prs_rp_result r;

	if (ptr == NULL || len > PRS_RP_MAX_FIELD)
		return PRS_RP_ERR_BAD_REQUEST;
	ERR_set_mark();
	list = sk_X509_new_null();
	r = list != NULL ? add_all(rp, list, PRS_BYTES(ptr, len)) : PRS_RP_ERR_INTERNAL;
	sk_X509_pop_free(list, X509_free);
	ERR_pop_to_mark();
	return r;
}
