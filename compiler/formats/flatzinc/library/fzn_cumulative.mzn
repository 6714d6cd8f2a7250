include "costnet.mzn";

predicate fzn_cumulative(array[int] of var int: start, array[int] of var int: duration,
                         array[int] of var int: use, var int: capacity) =
  costnet_cumulative(costnet_always(index_set(start)), start, duration, use, capacity);
