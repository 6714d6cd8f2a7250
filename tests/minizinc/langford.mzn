include "inverse.mzn";
int: n = 4;
array[0..2 * n - 1] of var 1..2 * n: place;
array[1..2 * n] of var 0..2 * n - 1: card_at;
constraint inverse(place, card_at);
constraint forall(k in 0..n - 1)(place[2 * k + 1] = place[2 * k] + k + 2);
solve satisfy;
