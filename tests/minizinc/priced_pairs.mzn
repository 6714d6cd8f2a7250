include "table.mzn";
% Each cost is a column of a table.
array[1..6] of var 0..2: x;
array[1..6] of var 0..9: cost;
var 0..100: objective;
constraint forall(i in 1..6)(
  table([x[i], x[i mod 6 + 1], cost[i]],
        array2d(1..8, 1..3, [[a, b, (i + 3 * a + b * b * i) mod 10][k]
                             | a, b in 0..2 where a + b < 4, k in 1..3])));
constraint objective = sum(cost);
solve minimize objective;
