int: links;
set of int: channels;
int: duplex;
array[int, 1..4] of int: close;  % two links, the separation that they need, and its price
array[1..links] of var channels: channel;
constraint forall(k in 1..links div 2)(abs(channel[2 * k - 1] - channel[2 * k]) = duplex);
var 0..sum(close[.., 4]): objective;
constraint objective = sum(k in index_set_1of2(close))(
  close[k, 4] * bool2int(abs(channel[close[k, 1]] - channel[close[k, 2]]) <= close[k, 3]));
solve minimize objective;
