include "diffn.mzn";
array[1..3] of var 0..2: x;
array[1..3] of var 0..2: y;
array[1..3] of int: width = [2, 1, 3];
array[1..3] of int: height = [2, 2, 1];
constraint diffn(x, y, width, height);
constraint forall(i in 1..3)(x[i] + width[i] <= 3 /\ y[i] + height[i] <= 3);
solve satisfy;
