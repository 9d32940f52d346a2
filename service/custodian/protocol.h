/*
 * A custodian's messages, which docs/spec/custodian.md specifies. Their statuses are the service's.
 *
 *	request = [PRS_CUSTODIAN_VERSION, args: array]
 *	reply   = [PRS_SERVICE_OK, results: array] / [status, message: tstr]
 */
#ifndef PRS_CUSTODIAN_PROTOCOL_H
#define PRS_CUSTODIAN_PROTOCOL_H

#include "prs/service.h"

#define PRS_CUSTODIAN_VERSION 1

#define PRS_CUSTODIAN_ENROL	"enrol"
#define PRS_CUSTODIAN_REQUEST	"request"
#define PRS_CUSTODIAN_ADMIT	"admit"
#define PRS_CUSTODIAN_DISMISS	"dismiss"
#define PRS_CUSTODIAN_CLOSE	"close"
#define PRS_CUSTODIAN_CHALLENGE "challenge"
#define PRS_CUSTODIAN_LOOK	"look"
#define PRS_CUSTODIAN_VETO	"veto"

#define PRS_CUSTODIAN_MAX_REQUEST 8192
#define PRS_CUSTODIAN_MAX_REPLY	  2048
#define PRS_CUSTODIAN_MAX_SEALED  1024
#define PRS_CUSTODIAN_MAX_FIELD	  1024 /* client data, authenticator data, signature */

/* The items of a request state: the enum below, and five numbers. */
#define PRS_CUSTODIAN_STATE_ITEMS 6

enum prs_custody {
	PRS_CUSTODY_IDLE = 0,
	PRS_CUSTODY_WAITING = 1,
	PRS_CUSTODY_OPEN = 2,
	PRS_CUSTODY_VETOED = 3,
	PRS_CUSTODY_ENROLLING = 4, /* open, until the first setup is over */
};

#endif
