include "costnet.mzn";

predicate fzn_regular_set(array[int] of var int: x, int: states, set of int: symbols,
                          array[int, int] of int: next, int: start, set of int: accepting) =
  costnet_automaton(x, next, start, accepting, true);
