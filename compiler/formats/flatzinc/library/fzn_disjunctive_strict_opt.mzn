include "costnet.mzn";
include "fzn_disjunctive_strict_opt_decomp.mzn";

predicate fzn_disjunctive_strict_opt(array[int] of var opt int: start,
                                     array[int] of var int: duration) =
  if forall(d in duration)(lb(d) > 0)
  then costnet_no_overlap([occurs(s) | s in start], [deopt(s) | s in start], duration)
  else fzn_disjunctive_strict_opt_decomp(start, duration) endif;
