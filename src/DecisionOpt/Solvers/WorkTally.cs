namespace DecisionOpt.Solvers;

/// <summary>Counts the work of one solve and all its subproblems, from any thread.</summary>
internal sealed class WorkTally
{
    private readonly Lock _gate = new();
    private string[] _engines = [];
    private long _iterations;
    private long _nodes;

    public void AddEngine(string name)
    {
        if (Array.IndexOf(_engines, name) < 0)
        {
            lock (_gate)
            {
                _engines = [.. _engines.Union([name]).Order(StringComparer.Ordinal)];
            }
        }
    }

    public void AddIterations(long count) => Interlocked.Add(ref _iterations, count);

    public void AddNodes(long count) => Interlocked.Add(ref _nodes, count);

    public SolveStatistics ToStatistics(string route) => new(route)
    {
        Engine = _engines is [] ? null : string.Join(", ", _engines),
        Iterations = Interlocked.Read(ref _iterations),
        Nodes = Interlocked.Read(ref _nodes),
    };
}
