include "costnet.mzn";

predicate fzn_regular(array[int] of var int: x, int: states, int: symbols,
                      array[int, int] of int: next, int: start, set of int: accepting) =
  costnet_automaton(x, next, start, accepting, true);
