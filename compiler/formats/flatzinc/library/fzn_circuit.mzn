include "costnet.mzn";

% As in MiniZinc's own decomposition, no node is its own successor.
predicate fzn_circuit(array[int] of var int: x) =
  length(x) != 1 /\ costnet_circuit(x, costnet_first(index_set(x)));
