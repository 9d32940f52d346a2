/* Android key attestation, WebAuthn section 8.4. */
#include "../der.h"
#include "attestation.h"

/* 1.3.6.1.4.1.11129.2.1.17, whose value is a KeyDescription */
#define DESCRIPTION_OID PRS_LITERAL("\x2b\x06\x01\x04\x01\xd6\x79\x02\x01\x11")

/* Members of an AuthorizationList, and their values. */
#define TAG_PURPOSE	     0xa1     /* [1] */
#define TAG_ALL_APPLICATIONS 0xbf8458 /* [600] */
#define TAG_ORIGIN	     0xbf853e /* [702] */
#define PURPOSE_SIGN	     PRS_LITERAL("\x02")
#define PURPOSE_VERIFY	     PRS_LITERAL("\x03")
#define ORIGIN_GENERATED     PRS_LITERAL("\x00")

/* What the two lists say together. */
struct authorizations {
	bool any, all_applications, generated, other_origin, signs, other_purpose;
};

static void
read_purposes(struct authorizations *found, struct prs_reader *member)
{
	struct prs_reader set = prs_rp_der_only(member, PRS_RP_DER_SET);

	while (set.rest.len > 0) {
		struct prs_bytes purpose = prs_rp_der_read(&set, PRS_RP_DER_INTEGER).rest;

		if (prs_equal(purpose, PURPOSE_SIGN))
			found->signs = true;
		else if (!prs_equal(purpose, PURPOSE_VERIFY)) /* which takes no private key */
			found->other_purpose = true;
	}
}

static void
read_list(struct authorizations *found, struct prs_reader *description)
{
	struct prs_reader list = prs_rp_der_read(description, PRS_RP_DER_SEQUENCE);

	while (list.rest.len > 0) {
		uint32_t tag;
		struct prs_reader member = prs_rp_der_any(&tag, &list);

		found->any = true;
		if (tag == TAG_PURPOSE)
			read_purposes(found, &member);
		else if (tag == TAG_ALL_APPLICATIONS)
			found->all_applications = true;
		else if (tag == TAG_ORIGIN &&
		    prs_equal(prs_rp_der_only(&member, PRS_RP_DER_INTEGER).rest, ORIGIN_GENERATED))
			found->generated = true;
		else if (tag == TAG_ORIGIN)
			found->other_origin = true;
		prs_read_require(&list, !member.failed);
	}
	prs_read_require(description, !list.failed);
}

static const char *
description_fault(const X509 *certificate, struct prs_bytes client_hash)
{
	struct prs_reader value = prs_rp_certificate_extension(certificate, DESCRIPTION_OID);
	struct prs_reader description = prs_rp_der_only(&value, PRS_RP_DER_SEQUENCE);
	struct authorizations found = { 0 };
	struct prs_bytes challenge;
	uint32_t tag;

	/* The version and security level of the attestation, and those of the key store. */
	for (int i = 0; i < 4; i++)
		prs_rp_der_any(&tag, &description);
	challenge = prs_rp_der_read(&description, PRS_RP_DER_OCTETS).rest;
	prs_rp_der_read(&description, PRS_RP_DER_OCTETS); /* uniqueId */
	read_list(&found, &description);		  /* softwareEnforced */
	read_list(&found, &description);		  /* teeEnforced */
	if (description.failed)
		return "The attestation's certificate has no well-formed description of the key.";
	if (!prs_equal(challenge, client_hash))
		return "The attestation's certificate is for another challenge.";
	if (found.all_applications)
		return "The attested key is open to all applications.";
	/* Two empty lists pass, because the standard's own test vector has them. No device does. */
	if (found.any && (!found.generated || found.other_origin))
		return "The attested key was not generated in the key store.";
	if (found.any && (!found.signs || found.other_purpose))
		return "The attested key's purpose is not to sign, or not only.";
	return NULL;
}

enum prs_rp_result
prs_rp_android_key_verify(struct prs_rp_attestation *att, struct prs_rp_check *check)
{
	const struct prs_rp_algorithm *algorithm =
	    prs_rp_algorithm_find(prs_rp_statement_algorithm(att));
	enum prs_rp_result r;

	if ((r = prs_rp_statement_verify(
		 att, check, algorithm, prs_written(&check->signed_data))) != PRS_RP_OK ||
	    (r = prs_rp_statement_names_key(att, check)) != PRS_RP_OK)
		return r;
	return prs_rp_statement_fault(
	    check, description_fault(att->certificate, PRS_ARRAY(check->client_hash)));
}
