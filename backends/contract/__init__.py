"""What a solve is: the job, the interface of an engine, the ledger and the result."""
