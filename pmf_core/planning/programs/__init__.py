"""The program of one machine: feeder slots, nozzles and the order of work, judged in seconds."""
