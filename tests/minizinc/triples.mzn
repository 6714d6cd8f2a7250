% Set variables: four triples of six points, any two of which share at most one.
array[1..4] of var set of 1..6: triple;
constraint forall(t in triple)(card(t) = 3);
constraint forall(i, j in 1..4 where i < j)(card(triple[i] intersect triple[j]) <= 1);
constraint {1, 2} subset triple[1] /\ 1 in triple[2] /\ 6 in triple[3];
solve satisfy;
