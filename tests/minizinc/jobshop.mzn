include "disjunctive.mzn";
array[1..4, 1..3] of int: machine = [| 1, 2, 3 | 2, 1, 3 | 3, 1, 2 | 2, 3, 1 |];
array[1..4, 1..3] of int: time = [| 3, 2, 4 | 2, 5, 1 | 4, 3, 2 | 1, 3, 4 |];
array[1..4, 1..3] of var 0..34: start;
var int: makespan;
constraint forall(j in 1..4, k in 1..2)(start[j, k] + time[j, k] <= start[j, k + 1]);
constraint forall(j in 1..4)(start[j, 3] + time[j, 3] <= makespan);
constraint forall(m in 1..3)(disjunctive([start[j, k] | j in 1..4, k in 1..3 where machine[j, k] = m],
                                         [time[j, k] | j in 1..4, k in 1..3 where machine[j, k] = m]));
solve minimize makespan;
