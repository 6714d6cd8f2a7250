include "all_different.mzn";
enum Letter = {T, W, O, F, U, R};
array[Letter] of var 0..9: digit;
constraint all_different(digit) /\ digit[T] > 0 /\ digit[F] > 0;
constraint 2 * (100 * digit[T] + 10 * digit[W] + digit[O])
  = 1000 * digit[F] + 100 * digit[O] + 10 * digit[U] + digit[R];
solve satisfy;
