include "costnet.mzn";

predicate fzn_disjunctive_opt(array[int] of var opt int: start, array[int] of var int: duration) =
  costnet_no_overlap([occurs(s) | s in start], [deopt(s) | s in start], duration);
