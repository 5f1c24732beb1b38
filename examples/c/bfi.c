/* A five-factor model of 25 personality items with missing answers, fitted by FIML. */
#include "csv.h"

#include <nativesem.h>
#include <stdio.h>
#include <stdlib.h>

static const char model[] = "agreeable     =~ A1 + A2 + A3 + A4 + A5\n"
                            "conscientious =~ C1 + C2 + C3 + C4 + C5\n"
                            "extraverted   =~ E1 + E2 + E3 + E4 + E5\n"
                            "neurotic      =~ N1 + N2 + N3 + N4 + N5\n"
                            "open          =~ O1 + O2 + O3 + O4 + O5\n";

int main(int argc, char **argv)
{
    nsem_table *data = argc == 2 ? csv_read(argv[1]) : NULL;
    if (!data) {
        fprintf(stderr, "Give the path of bfi.csv.\n");
        return 1;
    }

    nsem_result *fit, *summary = NULL;
    int32_t status = nsem_fit(model, "{\"type\": \"cfa\"}", data, 1, NULL, NULL, &fit);
    if (status == NSEM_OK) {
        nsem_fitted fitted = {fit, data, 1};
        status = nsem_follow_up("summary", NULL, &fitted, 1, NULL, 0, NULL, NULL, &summary);
    }
    if (status == NSEM_OK) {
        const nsem_table *lines = nsem_result_table(summary, "summary", 0);
        for (int64_t row = 0; row < lines->rows; row++) {
            puts(nsem_table_text(lines, "text", row));
        }
        printf("rmsea.corrected = %.4f\n", nsem_result_number(fit, "measures", "rmsea.corrected"));
    } else {
        fprintf(stderr, "%s\n", nsem_result_message(summary ? summary : fit));
    }

    nsem_result_free(summary);
    nsem_result_free(fit);
    free(data);
    return status;
}
