include "costnet.mzn";

predicate fzn_table_bool_reif(array[int] of var bool: x, array[int, int] of bool: rows,
                              var bool: holds) =
  costnet_among_rows(x, rows, holds);
