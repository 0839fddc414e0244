// When two cells mean the same. All text here is UTF-8.

#ifndef CONCAVE_CLIENTS_CLI_TABLES_SPELLING_H_
#define CONCAVE_CLIENTS_CLI_TABLES_SPELLING_H_

#include <string>
#include <string_view>

namespace concave::tables {

// Without the spaces at either end, including those that do not break or have no width.
std::string_view Trim(std::string_view text);

// Equal for the spellings of one id: accents composed or not, any run of spaces for one space, and
// 1.0 for 1. Yet 01 is not 1, 1.10 is not 1.1, and 1.000, which may be a thousand, is not 1.
std::string IdKey(std::string_view id);

// Equal for keys that differ only in letter case.
std::string FoldCase(std::string_view key);

// Whether it is what people and programs write for an empty cell: "-", "N/A" or "NULL".
bool IsPlaceholder(std::string_view text);

}  // namespace concave::tables

#endif  // CONCAVE_CLIENTS_CLI_TABLES_SPELLING_H_
