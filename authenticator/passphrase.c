#include <err.h>
#include <limits.h>
#include <stdio.h>

#include "authenticator/passphrase.h"
#include "util/text.h"

#define PASSPHRASE_SIZE 1024
#define TRIES		3

static bool
ask(char out[PASSPHRASE_SIZE], const struct presence_method *method, const char *which,
    const struct store *store)
{
	char directory[PATH_MAX], prompt[PATH_MAX + 64];

	prs_text_escape(directory, sizeof(directory), prs_string(store->directory));
	snprintf(prompt, sizeof(prompt), "%s for %s: ", which, directory);
	return presence_passphrase(method, out, PASSPHRASE_SIZE, prompt);
}

bool
passphrase_unlock(struct store *store, const struct presence_method *method)
{
	char passphrase[PASSPHRASE_SIZE];
	enum prs_result r = store->encrypted ? PRS_ERR_DENIED : PRS_OK;

	for (int left = TRIES; r == PRS_ERR_DENIED && left > 0; left--) {
		if (!ask(passphrase, method, left == TRIES ? "Passphrase" : "Try again. Passphrase",
			store))
			break;
		if ((r = store_unlock(store, passphrase)) == PRS_ERR_DENIED)
			warnx("wrong passphrase");
	}
	prs_wipe(passphrase, sizeof(passphrase));
	return r == PRS_OK;
}

static bool
ask_new(char out[PASSPHRASE_SIZE], const struct presence_method *method, const struct store *store)
{
	char again[PASSPHRASE_SIZE];
	bool ok;

	if (!ask(out, method, "New passphrase", store))
		return false;
	/*
	 * Refuse what could not be typed into pinentry later, such as an arrow key's code or a
	 * letter in another encoding.
	 */
	if (!prs_text_is_plain(prs_string(out))) {
		warnx("that passphrase has a control character or is not UTF-8. Nothing was "
		      "changed.");
		return false;
	}
	ok = ask(again, method, "Repeat the new passphrase", store);
	if (ok && !(ok = prs_equal(prs_string(out), prs_string(again))))
		warnx("the two passphrases differ. Nothing was changed.");
	prs_wipe(again, sizeof(again));
	return ok;
}

/*
 * If this fails or the user gives up, newly made state is removed, so that none is left without a
 * passphrase.
 */
bool
passphrase_set(struct store *store, const struct presence_method *method, enum prs_role role)
{
	char passphrase[PASSPHRASE_SIZE];
	bool ok = passphrase_unlock(store, method) && ask_new(passphrase, method, store) &&
	    store_open(store, role) && store_rewrite(store, passphrase);

	prs_wipe(passphrase, sizeof(passphrase));
	if (!ok && !store->existed) {
		store_shred(store, STORE_JOURNAL);
		store_shred(store, STORE_FILE);
	}
	if (ok && store->existed)
		puts("The state is encrypted. Older copies of it are as they were.");
	else if (ok)
		printf("There was no state in that directory. It now holds a new, empty %s, which "
		       "is encrypted.\n",
		    store_role_name(store->role));
	return ok;
}

bool
passphrase_remove(struct store *store, const struct presence_method *method, enum prs_role role)
{
	bool ok = passphrase_unlock(store, method) && store_open(store, role) &&
	    (!store->encrypted || store_rewrite(store, NULL));

	if (ok)
		puts("The state is not encrypted.");
	return ok;
}
