include "costnet.mzn";

predicate fzn_if_then_else_bool(array[int] of var bool: condition, array[int] of bool: value,
                                var bool: result) =
  costnet_if_bool(condition, value,
                  if costnet_has_else(condition) then value[max(index_set(value))] else result endif,
                  result);
