include "costnet.mzn";

% The last condition is that of `else`, and is always true.
predicate fzn_if_then_else_var_int(array[int] of var bool: condition, array[int] of var int: value,
                                   var int: result) =
  costnet_if_int(condition, value, value[max(index_set(value))], result);
