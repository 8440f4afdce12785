namespace DecisionOpt.Benchmarks;
