include "costnet.mzn";

predicate fzn_circuit_reif(array[int] of var int: x, var bool: holds) =
  if length(x) = 1 then not holds
  else costnet_circuit_reif(x, costnet_first(index_set(x)), holds) endif;
