% The constraints that costnet takes whole. FlatZinc's arrays all start at 1, so `first` says where
% one started in the model. The other files here stand in for those of MiniZinc's own library.

predicate costnet_all_different(array[int] of var int: x);
predicate costnet_nvalue(array[int] of var int: x, var int: count);

predicate costnet_circuit(array[int] of var int: x, int: first);
predicate costnet_circuit_reif(array[int] of var int: x, int: first, var bool: holds);
predicate costnet_subcircuit(array[int] of var int: x, int: first);
predicate costnet_subcircuit_reif(array[int] of var int: x, int: first, var bool: holds);
predicate costnet_inverse(array[int] of var int: f, array[int] of var int: g,
                          int: first_of_f, int: first_of_g);

% A task runs if it is present and its duration is above 0.
predicate costnet_no_overlap(array[int] of var bool: present, array[int] of var int: start,
                             array[int] of var int: duration);
predicate costnet_cumulative(array[int] of var bool: present, array[int] of var int: start,
                             array[int] of var int: duration, array[int] of var int: use,
                             var int: capacity);

% The three arrays of constants list the moves.
predicate costnet_regular_reif(array[int] of var int: x, array[int] of int: source,
                               array[int] of int: symbol, array[int] of int: target,
                               int: start, set of int: accepting, var bool: holds);

% The cells go row after row.
predicate costnet_table_reif(array[int] of var int: x, array[int] of int: cells, var bool: holds);

predicate costnet_lex_less(array[int] of var int: x, array[int] of var int: y);
predicate costnet_lex_lesseq(array[int] of var int: x, array[int] of var int: y);

% The value beside the first condition that holds.
predicate costnet_if_int(array[int] of var bool: condition, array[int] of var int: value,
                         var int: otherwise, var int: result);
predicate costnet_if_bool(array[int] of var bool: condition, array[int] of var bool: value,
                          var bool: otherwise, var bool: result);

function int: costnet_first(set of int: indices) =
  if card(indices) > 0 then min(indices) else 1 endif;

% Without one, the result is free where no condition holds.
test costnet_has_else(array[int] of var bool: condition) =
  exists(i in index_set(condition) where is_fixed(condition[i]))(fix(condition[i]));

function array[int] of bool: costnet_always(set of int: tasks) = [true | task in tasks];

predicate costnet_automaton(array[int] of var int: x, array[int, int] of int: next, int: start,
                            set of int: accepting, var bool: holds) =
  let {
    set of int: states = index_set_1of2(next);
    set of int: symbols = index_set_2of2(next);
    array[int] of int: source = [q | q in states, s in symbols where next[q, s] > 0];
    array[int] of int: symbol = [s | q in states, s in symbols where next[q, s] > 0];
    array[int] of int: target = [next[q, s] | q in states, s in symbols where next[q, s] > 0];
  } in costnet_regular_reif(x, source, symbol, target, start, accepting, holds);

predicate costnet_among_rows(array[int] of var int: x, array[int, int] of int: rows,
                             var bool: holds) =
  if length(x) = 0 then holds else costnet_table_reif(x, array1d(rows), holds) endif;
