"""What engines share in driving a solver, whether it is our C++ or an external one."""
