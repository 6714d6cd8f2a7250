var -7..7: a;
var {-3, -2, 0, 2, 5}: b;
var -2..3: c;
constraint a div b + a mod b != abs(c) * b;
constraint c >= 0 -> b * b * c < a * a;
constraint min(a, b) - max([a, b, c]) in {-9, -4, -3, -1};
solve satisfy;
