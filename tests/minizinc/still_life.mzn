int: n;
array[1..n, 1..n] of var 0..1: alive;
function var int: at(int: i, int: j) = if i in 1..n /\ j in 1..n then alive[i, j] else 0 endif;
constraint forall(i, j in 0..n + 1)(
  let { var int: around = sum(a, b in -1..1 where a != 0 \/ b != 0)(at(i + a, j + b)) }
  in (at(i, j) = 1 -> around in 2..3) /\ (at(i, j) = 0 -> around != 3));
solve minimize n * n - sum(alive);
