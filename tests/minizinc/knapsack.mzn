int: n = 18;
array[1..n] of var 0..1: take;
constraint sum(i in 1..n)((i * 37 mod 23 + 4) * take[i]) <= 90;
solve maximize sum(i in 1..n)((i * i * 11 mod 29 + 3) * take[i]);
