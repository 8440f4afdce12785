// One example from each of the four papers behind the library.
Console.WriteLine("A tour of DecisionOpt");
ChanceConstrainedStop.Run();
DisjointMultilinearStop.Run();
