array[1..4] of var bool: open;
array[1..7] of var 1..4: source;
array[1..7] of var 0..50: delivery;
var int: total;
constraint forall(s in 1..7)(open[source[s]] /\ delivery[s] = [(s * w * 13) mod 19 | w in 1..4][source[s]]);
constraint forall(w in 1..4)(count(source, w) <= 3);
constraint total = sum(delivery) + 12 * sum(open);
solve minimize total;
