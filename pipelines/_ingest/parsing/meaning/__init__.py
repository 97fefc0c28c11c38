"""What a whole table shows about its meaning: unknown words, counters, rates, wrong folders."""
