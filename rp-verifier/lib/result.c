/* The names and sentences of results, and the names of outcomes. */
#include "prs/bytes.h"
#include "prs/rp.h"

static const struct {
	const char *name, *sentence;
} results[] = {
	[PRS_RP_OK] = { "ok", "Success." },
	[PRS_RP_ERR_INTERNAL] = { "internal", "Memory ran out, or OpenSSL failed." },
	[PRS_RP_ERR_BAD_REQUEST] = { "bad_request",
	    "The site gave a missing or invalid argument." },
	[PRS_RP_ERR_LOOKUP_FAILED] = { "lookup_failed", "The site's lookup failed." },
	[PRS_RP_ERR_BAD_STORED_KEY] = { "bad_stored_key",
	    "The stored public key is not a usable COSE key of a supported algorithm." },
	[PRS_RP_ERR_TOO_LARGE] = { "too_large", "The input is over its size limit." },
	[PRS_RP_ERR_BAD_RESPONSE] = { "bad_response", "The response is malformed or incomplete." },
	[PRS_RP_ERR_BAD_CLIENT_DATA] = { "bad_client_data", "The client data is malformed." },
	[PRS_RP_ERR_WRONG_TYPE] = { "wrong_type",
	    "The client data is for another kind of ceremony." },
	[PRS_RP_ERR_WRONG_CHALLENGE] = { "wrong_challenge",
	    "The response answers another challenge." },
	[PRS_RP_ERR_WRONG_ORIGIN] = { "wrong_origin", "The origin is not one of the site's." },
	[PRS_RP_ERR_CROSS_ORIGIN] = { "cross_origin",
	    "The site was embedded in a page that is not among its top origins." },
	[PRS_RP_ERR_BAD_AUTH_DATA] = { "bad_auth_data", "The authenticator data is malformed." },
	[PRS_RP_ERR_WRONG_RP_ID] = { "wrong_rp_id",
	    "The authenticator data is for another RP id." },
	[PRS_RP_ERR_USER_NOT_PRESENT] = { "user_not_present",
	    "The key did not test the user's presence." },
	[PRS_RP_ERR_USER_NOT_VERIFIED] = { "user_not_verified",
	    "The site requires user verification, and there was none." },
	[PRS_RP_ERR_UNKNOWN_CREDENTIAL] = { "unknown_credential",
	    "The account has no such credential." },
	[PRS_RP_ERR_WRONG_USER] = { "wrong_user", "The user handle is not the account's." },
	[PRS_RP_ERR_BAD_SIGNATURE] = { "bad_signature", "The assertion's signature is wrong." },
	[PRS_RP_ERR_STALE_COUNTER] = { "stale_counter",
	    "The signature counter did not rise; the key may have been copied." },
	[PRS_RP_ERR_ID_MISMATCH] = { "id_mismatch",
	    "The response's id is not one that the key named." },
	[PRS_RP_ERR_ID_TAKEN] = { "id_taken", "The new credential's id is already registered." },
	[PRS_RP_ERR_BAD_KEY] = { "bad_key", "A public key is malformed or unusable." },
	[PRS_RP_ERR_UNSUPPORTED_ALGORITHM] = { "unsupported_algorithm",
	    "A key's algorithm is not supported." },
	[PRS_RP_ERR_BAD_ATTESTATION] = { "bad_attestation", "The attestation is malformed." },
	[PRS_RP_ERR_UNSUPPORTED_ATTESTATION] = { "unsupported_attestation",
	    "The attestation's format is not supported; ask for attestation \"none\"." },
	[PRS_RP_ERR_UNTRUSTED_ATTESTATION] = { "untrusted_attestation",
	    "The attestation does not lead to one of the site's trust anchors." },
	[PRS_RP_ERR_BAD_CHAIN] = { "bad_chain", "The chain is malformed." },
	[PRS_RP_ERR_BAD_DELEGATION] = { "bad_delegation",
	    "A delegation was not signed by its credential, for this site and backup key." },
	[PRS_RP_ERR_BAD_STEP] = { "bad_step",
	    "A step's signature is wrong, or is for another site." },
	[PRS_RP_ERR_REVOCATION_IN_LOGIN] = { "revocation_in_login",
	    "A chain that ends in a revocation cannot log in; push it instead." },
	[PRS_RP_ERR_UNRECOVERABLE] = { "unrecoverable",
	    "The site takes no chain for this credential." },
	[PRS_RP_ERR_LAST_CREDENTIAL] = { "last_credential",
	    "The revocation would remove the account's last credential, and does not allow that." },
	[PRS_RP_ERR_ALREADY_APPLIED] = { "already_applied",
	    "The account already has the chain's last credential." },
	[PRS_RP_ERR_BACKUP_ELIGIBLE_CHANGED] = { "backup_eligible_changed",
	    "The credential has changed its word on whether it can be backed up." },
};

static const char *const kinds[] = {
	[PRS_RP_KIND_REFUSED] = "refused",
	[PRS_RP_KIND_REGISTERED] = "registered",
	[PRS_RP_KIND_LOGIN] = "login",
	[PRS_RP_KIND_RECOVERED] = "recovered",
	[PRS_RP_KIND_TRANSFERRED] = "transferred",
	[PRS_RP_KIND_REVOKED] = "revoked",
};

const char *
prs_rp_strerror(enum prs_rp_result r)
{
	return (size_t)r < PRS_COUNT(results) ? results[r].sentence : "The result is unknown.";
}

const char *
prs_rp_result_name(enum prs_rp_result r)
{
	return (size_t)r < PRS_COUNT(results) ? results[r].name : "unknown";
}

const char *
prs_rp_kind_name(enum prs_rp_kind kind)
{
	return (size_t)kind < PRS_COUNT(kinds) ? kinds[kind] : "unknown";
}
