include "costnet.mzn";

predicate fzn_nvalue(var int: count, array[int] of var int: x) =
  costnet_nvalue(x, count);
