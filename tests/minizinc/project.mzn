include "cumulative.mzn";
array[1..6] of int: time = [3, 2, 4, 1, 3, 2];
array[1..6] of var 0..15: start;
array[1..6] of var 1..3: crew;
constraint forall(i in 1..6)(crew[i] * time[i] >= 3 + i mod 2 * 2 \/ time[i] = 1);
constraint cumulative(start, time, crew, 4) /\ start[1] + time[1] <= start[5];
solve minimize max(i in 1..6)(start[i] + time[i]);
