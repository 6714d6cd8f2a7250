include "costnet.mzn";

predicate fzn_all_different_int(array[int] of var int: x) =
  costnet_all_different(x);
