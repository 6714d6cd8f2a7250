"""`auto`: simplify, probe, and then race the engines that suit the network."""
