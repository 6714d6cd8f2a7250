include "costnet.mzn";

predicate fzn_cumulative_opt(array[int] of var opt int: start, array[int] of var int: duration,
                             array[int] of var int: use, var int: capacity) =
  costnet_cumulative([occurs(s) | s in start], [deopt(s) | s in start], duration, use, capacity);
