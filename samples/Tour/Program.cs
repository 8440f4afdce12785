// One example from each of the four papers behind the library.
Console.WriteLine("A tour of DecisionOpt");
HierarchicalStop.Run();
ChanceConstrainedStop.Run();
DisjointMultilinearStop.Run();
UncertainLPStop.Run();
