include "costnet.mzn";

predicate fzn_disjunctive(array[int] of var int: start, array[int] of var int: duration) =
  forall(d in duration)(d >= 0) /\
  costnet_no_overlap(costnet_always(index_set(start)), start, duration);
