array[1..5] of var 0..6: use;
constraint sum(use) = 17;
solve minimize sum(i in 1..5)(
  if use[i] = 0 then 0 elseif use[i] < 3 then 5 + i elseif use[i] < 5 then 2 * use[i] + i
  else use[i] * use[i] - 2 * i endif);
