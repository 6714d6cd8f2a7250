include "all_different.mzn";
array[1..6, 1..6] of int: apart =
  array2d(1..6, 1..6, [abs(a mod 3 - b mod 3) + abs(a div 3 - b div 3) | a, b in 0..5]);
array[1..6] of var 1..6: site;
constraint all_different(site);
solve minimize sum(i, j in 1..6 where i < j)((i * 7 + j * j) mod 5 * apart[site[i], site[j]]);
