include "costnet.mzn";

predicate fzn_subcircuit(array[int] of var int: x) =
  costnet_subcircuit(x, costnet_first(index_set(x)));
