include "circuit.mzn";
int: n = 8;
array[1..n, 1..n] of int: km = array2d(1..n, 1..n, [(i * 17 + j * j * 5) mod 31 + 1 | i, j in 1..n]);
array[1..n] of var 1..n: next;
constraint circuit(next);
solve minimize sum(i in 1..n)(km[i, next[i]]);
