/* The tables of the service's SQLite file, and their migrations. */
#ifndef PRS_SERVICE_SCHEMA_H
#define PRS_SERVICE_SCHEMA_H

#include "util/db.h"

#define PRS_SQL_TEXT(number)   #number
#define PRS_SQL_NUMBER(number) PRS_SQL_TEXT(number)

extern const struct prs_db_format prs_service_format;

#endif
