/* Converts between R's vectors and the core's tables. */
#include <limits.h>
#include <string.h>

#include "glue.h"

static int looks_like_utf8(const unsigned char *text)
{
    while (*text) {
        int following = *text < 0x80 ? 0 : *text < 0xC2 ? -1 : *text < 0xE0 ? 1 : *text < 0xF0 ? 2 : 3;
        if (following < 0) return 0;
        for (text++; following > 0; following--) {
            if ((*text++ & 0xC0) != 0x80) return 0;
        }
    }
    return 1;
}

/* In the C locale, R would escape the bytes of a script that was saved as UTF-8. */
const char *utf8(SEXP string)
{
    return Rf_getCharCE(string) == CE_NATIVE && looks_like_utf8((const unsigned char *)CHAR(string))
               ? CHAR(string)
               : Rf_translateCharUTF8(string);
}

/* Strings are copied, since nothing may protect the R value that they came from. */
static const char *kept(SEXP string)
{
    const char *text = utf8(string);
    return strcpy(R_alloc(strlen(text) + 1, 1), text);
}

static const char *name_of(SEXP list, R_xlen_t i)
{
    SEXP names = Rf_getAttrib(list, R_NamesSymbol);
    return names == R_NilValue ? "" : kept(STRING_ELT(names, i));
}

static void code_texts(SEXP texts, double *codes, nsem_column *column)
{
    const int *first = INTEGER(PROTECT(Rf_match(texts, texts, 0)));
    const char **levels = (const char **)R_alloc((size_t)XLENGTH(texts) + 1, sizeof *levels);
    for (R_xlen_t row = 0; row < XLENGTH(texts); row++) {
        if (STRING_ELT(texts, row) == NA_STRING) {
            codes[row] = NA_REAL;
        } else if (first[row] <= row) {
            codes[row] = codes[first[row] - 1];
        } else {
            levels[column->level_count] = kept(STRING_ELT(texts, row));
            codes[row] = ++column->level_count;
        }
    }
    column->levels = levels;
    column->kind = NSEM_TEXT;
    UNPROTECT(1);
}

static void code_factor(SEXP factor, nsem_column *column)
{
    SEXP labels = PROTECT(Rf_coerceVector(Rf_getAttrib(factor, R_LevelsSymbol), STRSXP));
    const char **levels = (const char **)R_alloc((size_t)XLENGTH(labels) + 1, sizeof *levels);
    for (; column->level_count < XLENGTH(labels); column->level_count++) {
        levels[column->level_count] = kept(STRING_ELT(labels, column->level_count));
    }
    column->levels = levels;
    column->kind = Rf_inherits(factor, "ordered") ? NSEM_ORDERED : NSEM_FACTOR;
    UNPROTECT(1);
}

static nsem_column to_column(SEXP vector, const char *name, R_xlen_t rows)
{
    nsem_column column = {name, NULL, NULL, 0, NSEM_NUMBER};
    int type = TYPEOF(vector);
    if (!(type == REALSXP || type == INTSXP || type == LGLSXP || type == STRSXP) || XLENGTH(vector) != rows) {
        Rf_error("The column '%s' is not a plain vector with a value for each row.", name);
    }
    if (type == REALSXP) {
        column.values = REAL_RO(vector);
        return column;
    }
    double *values = (double *)R_alloc((size_t)rows + 1, sizeof *values);
    column.values = values;
    if (type == STRSXP) {
        code_texts(vector, values, &column);
        return column;
    }
    const int *wholes = type == LGLSXP ? LOGICAL_RO(vector) : INTEGER_RO(vector);
    for (R_xlen_t row = 0; row < rows; row++) {
        values[row] = wholes[row] == NA_INTEGER ? NA_REAL : wholes[row];
    }
    column.kind = NSEM_WHOLE;
    if (Rf_isFactor(vector)) code_factor(vector, &column);
    return column;
}

nsem_table *to_tables(SEXP list)
{
    SEXP shape_symbol = Rf_install("shape");
    nsem_table *tables = (nsem_table *)R_alloc((size_t)Rf_xlength(list) + 1, sizeof *tables);
    for (R_xlen_t i = 0; i < Rf_xlength(list); i++) {
        SEXP table = TYPEOF(list) == VECSXP ? VECTOR_ELT(list, i) : R_NilValue;
        if (TYPEOF(table) != VECSXP) Rf_error("A table must be a list of columns.");
        int count = Rf_length(table);
        R_xlen_t rows = count == 0 ? 0 : Rf_xlength(VECTOR_ELT(table, 0));
        nsem_column *columns = (nsem_column *)R_alloc((size_t)count + 1, sizeof *columns);
        for (int j = 0; j < count; j++) {
            columns[j] = to_column(VECTOR_ELT(table, j), name_of(table, j), rows);
        }
        const char *name = name_of(list, i);
        SEXP shape = Rf_getAttrib(table, shape_symbol);
        tables[i] = (nsem_table){name, columns, rows, count, shape == R_NilValue ? NSEM_FRAME : Rf_asInteger(shape)};
    }
    return tables;
}

static SEXP from_coded(const nsem_column *column, R_xlen_t rows)
{
    SEXP levels = PROTECT(Rf_allocVector(STRSXP, column->level_count));
    for (int i = 0; i < column->level_count; i++) {
        SET_STRING_ELT(levels, i, Rf_mkCharCE(column->levels[i], CE_UTF8));
    }
    SEXP vector = PROTECT(Rf_allocVector(STRSXP, rows));
    for (R_xlen_t row = 0; row < rows; row++) {
        double code = column->values[row];
        SET_STRING_ELT(vector, row, ISNAN(code) ? NA_STRING : STRING_ELT(levels, (R_xlen_t)code - 1));
    }
    UNPROTECT(2);
    return vector;
}

/* Factors come as their labels. */
static SEXP from_column(const nsem_column *column, R_xlen_t rows)
{
    if (column->kind >= NSEM_TEXT) return from_coded(column, rows);
    int whole = column->kind == NSEM_WHOLE;
    SEXP vector = Rf_allocVector(REALSXP, rows);
    double *values = REAL(vector);
    for (R_xlen_t row = 0; row < rows; row++) {
        double value = column->values[row];
        values[row] = ISNAN(value) ? NA_REAL : value;
        whole = whole && !(value > INT_MAX || value < -INT_MAX);
    }
    PROTECT(vector);
    vector = whole ? Rf_coerceVector(vector, INTSXP) : vector;
    UNPROTECT(1);
    return vector;
}

static SEXP named_list(int count)
{
    SEXP list = PROTECT(Rf_allocVector(VECSXP, count));
    Rf_setAttrib(list, R_NamesSymbol, PROTECT(Rf_allocVector(STRSXP, count)));
    UNPROTECT(2);
    return list;
}

static void set_item(SEXP list, int i, const char *name, SEXP value)
{
    SET_VECTOR_ELT(list, i, value);
    SEXP string = PROTECT(Rf_mkCharCE(name, CE_UTF8));
    SET_STRING_ELT(Rf_getAttrib(list, R_NamesSymbol), i, string);
    UNPROTECT(1);
}

SEXP from_tables(const nsem_table *tables, int count)
{
    SEXP shape_symbol = Rf_install("shape"), list = PROTECT(named_list(count));
    for (int i = 0; i < count; i++) {
        SEXP table = named_list(tables[i].column_count);
        set_item(list, i, tables[i].name, table);
        for (int j = 0; j < tables[i].column_count; j++) {
            set_item(table, j, tables[i].columns[j].name, from_column(&tables[i].columns[j], (R_xlen_t)tables[i].rows));
        }
        Rf_setAttrib(table, shape_symbol, PROTECT(Rf_ScalarInteger(tables[i].shape)));
        UNPROTECT(1);
    }
    UNPROTECT(1);
    return list;
}
