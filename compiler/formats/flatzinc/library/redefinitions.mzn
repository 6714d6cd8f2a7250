% A set variable becomes an array of Booleans.
include "nosets.mzn";

% That file would do the same to a constant set, with a variable that nothing defines.
predicate set_in_imp(var int: x, set of int: members, var bool: holds) =
  set_in_reif(x, members, holds);
