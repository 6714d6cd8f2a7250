% No variable has a domain.
var int: a;
var int: b;
var int: c;
constraint a >= 1 /\ a <= b /\ a + b <= 30 /\ c >= 0 /\ a * a + b * b = c * c;
solve maximize c;
