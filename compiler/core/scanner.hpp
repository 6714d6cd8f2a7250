// Reads the bulk of .wcsp, .cnf and .wcnf files into the arrays of `SparseTables`.
#pragma once

#include <cstdint>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

namespace costnet::scan {

__extension__ using Wide = __int128;

constexpr std::int64_t kForbidden = INT64_MAX;

// Thrown for bad input. `Scanner::line` says where.
struct Malformed : std::runtime_error {
  using std::runtime_error::runtime_error;
};

struct Tables {
  std::vector<std::int64_t> scope_start{0}, defaults, cost_start{0}, costs, lines;
  std::vector<std::int32_t> scopes, values;
};

class Scanner {
 public:
  // The text must outlive the scanner.
  explicit Scanner(std::string_view text) : text_(text) {}

  std::int64_t line() const { return line_; }
  // It goes on from where another is, in the same text.
  void go_to(const Scanner& other) { at_ = other.at_, line_ = other.line_; }
  bool at_end();
  // The next word. `what` names it in the error if there is none.
  std::string_view word(const char* what);
  // Numbers beyond 10^30 read as 10^30.
  Wide number(const char* what);

  // Reads up to `count` functions of a .wcsp, and returns how many. It stops early at a keyword,
  // with that function's scope in `scope`, or once more than `most` values are held.
  std::int64_t functions(std::int64_t count, const std::vector<std::int32_t>& sizes, Wide top,
                         std::size_t most);
  // Reads up to `count` clauses. `top` is 0 if no weight is hard. False at the end of the file.
  bool clauses(std::int64_t count, bool weighted, Wide top);

  Tables tables;
  std::vector<std::int32_t> scope;
  bool at_keyword = false;
  std::int64_t clauses_read = 0;
  std::int64_t variables = 0;  // the largest that a clause names
  std::int64_t most_variables = 0;

 private:
  struct Shared {
    std::size_t table, values;
  };

  Wide parse(std::string_view word, const char* what) const;
  std::int64_t cost(Wide value, Wide top) const;
  void read_tuples(std::int64_t count, const std::vector<std::int32_t>& sizes, Wide top);
  void drop_repeated_tuples(std::size_t first_value, std::size_t first_cost);
  void reuse(Wide number, const std::vector<std::int32_t>& sizes);
  void close_table(std::int64_t fallback, std::int64_t line);
  void add_clause(std::vector<std::int32_t>& literals, std::int64_t weight, std::int64_t line);
  bool skip_comments();

  std::string_view text_;
  std::size_t at_ = 0;
  std::int64_t line_ = 1;
  std::vector<Shared> shared_;
};

}  // namespace costnet::scan
