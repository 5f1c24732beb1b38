// The model of bfi.c from C++, where a smart pointer owns the result.
#include "csv.h"

#include <cstdlib>
#include <iostream>
#include <memory>
#include <nativesem.h>
#include <stdexcept>
#include <string>

using Result = std::unique_ptr<nsem_result, decltype(&nsem_result_free)>;

static Result cfa(const std::string &model, const nsem_table &data)
{
    nsem_result *raw;
    int32_t status = nsem_fit(model.c_str(), R"({"type": "cfa"})", &data, 1, nullptr, nullptr, &raw);
    Result fit(raw, nsem_result_free);
    if (status != NSEM_OK) {
        throw std::runtime_error(nsem_result_message(raw));
    }
    return fit;
}

int main(int argc, char **argv)
try {
    std::unique_ptr<nsem_table, void (*)(void *)> data(argc == 2 ? csv_read(argv[1]) : nullptr, std::free);
    if (!data) {
        throw std::runtime_error("Give the path of bfi.csv.");
    }
    std::string model;
    for (std::string factor : {"A", "C", "E", "N", "O"}) {
        for (char item = '1'; item <= '5'; item++) {
            model += "f" + factor + " =~ " + factor + item + "\n";
        }
    }
    Result fit = cfa(model, *data);
    for (const char *measure : {"rmsea", "rmsea.corrected", "cfi", "cfi.corrected"}) {
        std::cout << measure << " = " << nsem_result_number(fit.get(), "measures", measure) << '\n';
    }
} catch (const std::exception &error) {
    std::cerr << error.what() << '\n';
    return 1;
}
