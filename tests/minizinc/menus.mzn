include "table.mzn";
array[1..3] of var 1..4: dish;
array[1..2] of var bool: extra;
constraint table(dish, [| 1, 2, 3 | 2, 2, 4 | 4, 1, 1 | 3, 3, 2 | 1, 4, 4 |]);
constraint table(extra, [| true, false | false, true | true, true |]);
constraint extra[1] <-> table(dish[1..2], [| 1, 2 | 3, 3 | 2, 1 |]);
solve satisfy;
