include "costnet.mzn";

predicate fzn_lex_less_bool(array[int] of var bool: x, array[int] of var bool: y) =
  costnet_lex_less(x, y);
