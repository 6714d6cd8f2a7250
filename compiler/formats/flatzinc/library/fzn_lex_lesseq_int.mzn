include "costnet.mzn";

predicate fzn_lex_lesseq_int(array[int] of var int: x, array[int] of var int: y) =
  costnet_lex_lesseq(x, y);
