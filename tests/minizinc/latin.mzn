include "globals.mzn";
array[0..3, 0..3] of var 1..4: cell;
constraint forall(i in 0..3)(all_different(cell[i, ..]) /\ all_different(cell[.., i]));
constraint forall(i in 0..2)(lex_less(cell[i, ..], cell[i + 1, ..]));
constraint cell[1, 2] = 4;
solve satisfy;
