include "globals.mzn";
% Day, night or off. At most two nights in a row, and then a day off.
array[1..6] of var 1..3: shift;
constraint regular(shift, 3, 3, [| 1, 2, 1 | 0, 3, 1 | 0, 0, 1 |], 1, {1, 2});
constraint global_cardinality_low_up(shift, [1, 2, 3], [1, 2, 1], [3, 3, 2]);
solve satisfy;
