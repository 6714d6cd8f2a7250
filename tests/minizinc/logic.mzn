array[1..6] of var bool: honest;
constraint honest[1] <-> (honest[2] xor honest[3]);
constraint honest[2] -> exists(i in 4..6)(not honest[i]);
constraint if honest[4] then honest[5] elseif honest[6] then not honest[1] else honest[3] endif;
constraint xorall(honest[2..5]) \/ sum(honest) = 2;
solve satisfy;
