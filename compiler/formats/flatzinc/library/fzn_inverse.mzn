include "costnet.mzn";

predicate fzn_inverse(array[int] of var int: f, array[int] of var int: g) =
  costnet_inverse(f, g, costnet_first(index_set(f)), costnet_first(index_set(g)));
