include "costnet.mzn";

predicate fzn_subcircuit_reif(array[int] of var int: x, var bool: holds) =
  costnet_subcircuit_reif(x, costnet_first(index_set(x)), holds);
