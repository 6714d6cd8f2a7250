include "costnet.mzn";

predicate fzn_regular_set_reif(array[int] of var int: x, int: states, set of int: symbols,
                               array[int, int] of int: next, int: start, set of int: accepting,
                               var bool: holds) =
  costnet_automaton(x, next, start, accepting, holds);
