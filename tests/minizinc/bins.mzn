include "globals.mzn";
array[1..8] of var 1..4: bin;
array[1..4] of var 0..14: load;
constraint bin_packing_load(load, bin, [7, 6, 5, 5, 4, 3, 3, 2]) /\ seq_precede_chain(bin);
solve minimize 20 * count(l in load)(l > 0) + max(load);
