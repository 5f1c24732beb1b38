/* Writes R values as JSON. */
#include <stdio.h>
#include <string.h>

#include "glue.h"

#define MOST_DEPTH 32

typedef struct {
    char *text;
    size_t length, capacity;
} buffer;

static void append_bytes(buffer *out, const char *text, size_t length)
{
    if (out->length + length >= out->capacity) {
        char *old = out->text;
        out->capacity = 2 * (out->length + length + 256);
        out->text = R_alloc(out->capacity, 1);
        if (old) memcpy(out->text, old, out->length);
    }
    memcpy(out->text + out->length, text, length);
    out->length += length;
    out->text[out->length] = '\0';
}

static void append(buffer *out, const char *text) { append_bytes(out, text, strlen(text)); }

static void append_string(buffer *out, const char *text)
{
    append(out, "\"");
    for (; *text; text++) {
        char escape[8];
        if (*text == '"' || *text == '\\' || (unsigned char)*text < ' ') {
            snprintf(escape, sizeof escape, *text < ' ' ? "\\u%04x" : "\\%c", *text);
            append(out, *text == '\n' ? "\\n" : escape);
        } else {
            append_bytes(out, text, 1);
        }
    }
    append(out, "\"");
}

/* What JSON has no number for goes as text, so that the core refuses it by name. */
static void append_number(buffer *out, double value)
{
    char text[32];
    snprintf(text, sizeof text, "%.17g", value);
    append(out, R_FINITE(value) ? text : ISNAN(value) ? "\"NA\"" : value > 0 ? "\"Inf\"" : "\"-Inf\"");
}

static void append_value(buffer *out, SEXP value, int depth);

static void append_element(buffer *out, SEXP vector, R_xlen_t i, int depth)
{
    if (TYPEOF(vector) == VECSXP) {
        append_value(out, VECTOR_ELT(vector, i), depth + 1);
    } else if (TYPEOF(vector) == STRSXP) {
        append_string(out, utf8(STRING_ELT(vector, i)));
    } else if (TYPEOF(vector) == REALSXP) {
        append_number(out, REAL_ELT(vector, i));
    } else {
        int cell = TYPEOF(vector) == LGLSXP ? LOGICAL_ELT(vector, i) : INTEGER_ELT(vector, i);
        if (cell == NA_INTEGER) append_number(out, NA_REAL);
        else if (TYPEOF(vector) == LGLSXP) append(out, cell ? "true" : "false");
        else append_number(out, cell);
    }
}

static void append_value(buffer *out, SEXP value, int depth)
{
    int type = TYPEOF(value);
    if (type == NILSXP) {
        append(out, "null");
        return;
    }
    if (depth > MOST_DEPTH || !(type == VECSXP || type == STRSXP || type == REALSXP || type == INTSXP || type == LGLSXP)) {
        Rf_error("An option must be a string, a number, TRUE or FALSE, or a shallow list of those.");
    }
    value = PROTECT(Rf_isFactor(value) ? Rf_asCharacterFactor(value) : value);
    SEXP names = PROTECT(Rf_getAttrib(value, R_NamesSymbol));
    int named = names != R_NilValue, scalar = !named && type != VECSXP && XLENGTH(value) == 1;
    append(out, scalar ? "" : named ? "{" : "[");
    for (R_xlen_t i = 0; i < XLENGTH(value); i++) {
        append(out, i > 0 ? "," : "");
        if (named) {
            append_string(out, utf8(STRING_ELT(names, i)));
            append(out, ":");
        }
        append_element(out, value, i, depth);
    }
    append(out, scalar ? "" : named ? "}" : "]");
    UNPROTECT(2);
}

const char *to_json(SEXP value)
{
    buffer out = {NULL, 0, 0};
    if (Rf_xlength(value) == 0) return "{}";
    append_value(&out, value, 0);
    return out.text;
}
