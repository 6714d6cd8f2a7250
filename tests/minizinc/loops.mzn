include "globals.mzn";
array[2..6] of var 2..6: next;
var 0..5: different;
constraint subcircuit(next) /\ next[2] != 3;
constraint nvalue(different, [next[i] mod 3 | i in 2..4]) /\ different >= 2;
solve satisfy;
