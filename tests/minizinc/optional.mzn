include "globals.mzn";
array[1..5] of int: time = [3, 2, 4, 2, 3];
array[1..5] of var opt 0..6: start;
constraint disjunctive(start[1..3], time[1..3]) /\ cumulative(start, time, [2, 1, 1, 2, 2], 3);
constraint forall(i in 1..5)(occurs(start[i]) -> deopt(start[i]) + time[i] <= 7);
solve maximize sum(i in 1..5)(occurs(start[i]) * (time[i] + i));
