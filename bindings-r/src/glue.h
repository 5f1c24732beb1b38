/* What the files of the glue share. Memory comes from R_alloc, so an R error leaks none. */
#ifndef GLUE_H
#define GLUE_H

#define R_NO_REMAP
#define STRICT_R_HEADERS
#include <R.h>
#include <Rinternals.h>

#include "nativesem.h"

/* An R string as UTF-8. */
const char *utf8(SEXP string);

/* Options as JSON: a list or vector with names is an object, and a vector of one is a scalar. */
const char *to_json(SEXP value);

/* A named list of tables, each a named list of vectors with an optional attribute "shape". Doubles are borrowed. */
nsem_table *to_tables(SEXP tables);

/* The reverse, with everything copied. */
SEXP from_tables(const nsem_table *tables, int count);

#endif
