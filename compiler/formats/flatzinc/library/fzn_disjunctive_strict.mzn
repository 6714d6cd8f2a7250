include "costnet.mzn";

% Not even a task of no duration may lie inside another.
predicate fzn_disjunctive_strict(array[int] of var int: start, array[int] of var int: duration) =
  forall(d in duration)(d >= 0) /\
  costnet_no_overlap(costnet_always(index_set(start)), start, duration) /\
  forall(i, j in index_set(start) where i < j /\ min(lb(duration[i]), lb(duration[j])) <= 0)
    (start[i] + duration[i] <= start[j] \/ start[j] + duration[j] <= start[i]);
