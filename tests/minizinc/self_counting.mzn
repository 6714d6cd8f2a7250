array[0..3] of var 0..3: times;
constraint forall(k in 0..3)(times[k] = count(j in 0..3)(times[j] = k));
solve satisfy;
