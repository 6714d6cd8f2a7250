include "costnet.mzn";

% The last condition is that of `else`, and is always true.
predicate fzn_if_then_else_bool(array[int] of var bool: condition, array[int] of bool: value,
                                var bool: result) =
  costnet_if_bool(condition, value, value[max(index_set(value))], result);
