include "costnet.mzn";

predicate fzn_if_then_else_int(array[int] of var bool: condition, array[int] of int: value,
                               var int: result) =
  costnet_if_int(condition, value,
                 if costnet_has_else(condition) then value[max(index_set(value))] else result endif,
                 result);
