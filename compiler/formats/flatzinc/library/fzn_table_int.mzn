include "costnet.mzn";

predicate fzn_table_int(array[int] of var int: x, array[int, int] of int: rows) =
  costnet_among_rows(x, rows, true);
