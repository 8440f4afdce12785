using DecisionOpt.Numerics;
using DecisionOpt.Solvers;

namespace DecisionOpt.UncertainLP;

/// <summary>Tightens the big Ms of a statement in all its scenarios at once, and finds those that survive.</summary>
/// <remarks>
/// Bound propagation and dual bound tightening on the <see cref="ScenarioEnvelope"/> give a box that holds an optimal
/// plan and recourse under every criterion. The rows are then made as tight as that box allows. So a plan outside the
/// box may be overpriced, and a plan from elsewhere is always priced on the original statement. Rows keep their
/// recourse variables and parameters, if only with zeros, so that every variant has the same pieces and cells.
/// </remarks>
internal static class BigMPresolve
{
    /// <summary>At this ratio to its row, a coefficient lets a unit leak through an integer that counts as 0.</summary>
    private const double BigRatio = 1 / Tolerance.Integrality;

    /// <summary>Each pass carries a dual bound one row further, as from demands to flows to capacities.</summary>
    private const int DualPasses = 4;

    /// <summary>The statement with smaller big Ms. A row in which one survives stays as it is, and so exact.</summary>
    public static Statement Tighten(Statement statement)
    {
        if (!statement.HasIntegers)
        {
            return statement;
        }

        var tightened = TryTighten(statement) ?? statement;
        var indicators = IndicatorsOf(tightened, RelaxedRows(tightened));
        bool Survives(Statement.Row row) => row.Entries.Any(entry => indicators.Contains(entry.Variable));
        var rows = statement.Rows.Zip(tightened.Rows, (original, row) => Survives(original) ? original : row);
        return tightened with { Rows = [.. rows], Indicators = indicators };
    }

    /// <summary>
    /// A well-scaled relaxation, in which each surviving big M has its most favourable value. Its
    /// <see cref="Statement.Indicators"/> are the variables that were so relaxed. Null if nothing is feasible.
    /// </summary>
    public static Statement? Relax(Statement statement)
    {
        if (TryTighten(statement) is not { } tightened)
        {
            return null;
        }

        var relaxed = RelaxedRows(tightened);
        var indicators = IndicatorsOf(tightened, relaxed);
        bool IsUncertainM(Statement.Entry entry) => entry.Parameter >= 0 && indicators.Contains(entry.Variable);
        var rows = tightened.Rows.Select((row, i) => row.Entries.Any(IsUncertainM)
            ? row with { Lower = double.NegativeInfinity, Upper = double.PositiveInfinity }
            : ReadRow(tightened, relaxed, i));
        return tightened with { Rows = [.. rows], Indicators = indicators };
    }

    private static Statement? TryTighten(Statement statement)
    {
        var envelope = ScenarioEnvelope.Relaxation(statement);
        int[] wantedLow = WantedLow(statement);
        for (int pass = 0; pass < DualPasses; pass++)
        {
            if (!new BoundPropagation(envelope).Tighten(envelope.Lower, envelope.Upper))
            {
                return null;
            }

            TightenDually(envelope, wantedLow);
        }

        if (Presolve.Tighten(envelope, double.PositiveInfinity) is not { HasCrossedBounds: false } presolved)
        {
            return null;
        }

        var columns = statement.Columns.Select((column, j) =>
            column.IsInteger ? column with { Lower = presolved.Lower[j], Upper = presolved.Upper[j] } : column);
        var bounded = statement with { Columns = [.. columns] };
        return bounded with { Rows = [.. statement.Rows.Select((_, i) => ReadRow(bounded, presolved, i))] };
    }

    /// <summary>The variables with certain coefficients in all rows, and a cost that is never negative.</summary>
    private static int[] WantedLow(Statement statement)
    {
        var uncertain = statement.Rows.SelectMany(row => row.Entries).Where(entry => entry.Parameter >= 0);
        var gainful = statement.Cost.Where(entry => statement.CoefficientRange(entry).Least < 0);
        var others = uncertain.Concat(gainful).Select(entry => entry.Variable);
        return [.. Enumerable.Range(0, statement.Columns.Length).Except(others)];
    }

    /// <summary>Such a variable need never exceed the value at which every row that it helps is sure to hold.</summary>
    private static void TightenDually(LinearProblem problem, int[] wantedLow)
    {
        var rises = new double[problem.ColumnCount];
        for (int i = 0; i < problem.RowCount; i++)
        {
            Include(i, 1, problem.RowUpper[i]);
            Include(i, -1, -problem.RowLower[i]);
        }

        bool[] isInteger = problem.IntegerMask();
        foreach (int j in wantedLow.Where(j => double.IsFinite(problem.Lower[j])))
        {
            double enough = problem.Lower[j] + (isInteger[j] ? Math.Ceiling(rises[j]) : rises[j]);
            problem.Upper[j] = Math.Min(problem.Upper[j], enough);
        }

        void Include(int row, int sign, double side)
        {
            var columns = double.IsFinite(side) ? problem.Matrix.ColumnsOf(row) : [];
            var values = problem.Matrix.ValuesOf(row);
            var excess = new CompensatedSum(-side);
            for (int k = 0; k < columns.Length; k++)
            {
                double value = sign * values[k];
                excess.AddProduct(value, value > 0 ? problem.Upper[columns[k]] : problem.Lower[columns[k]]);
            }

            for (int k = 0; k < columns.Length; k++)
            {
                double rise = sign * values[k] < 0 ? excess.Value / Math.Abs(values[k]) : 0;
                rises[columns[k]] = Math.Max(rises[columns[k]], rise);
            }
        }
    }

    private static LinearProblem RelaxedRows(Statement statement) =>
        new ScaledProblem(Presolve.FoldFixedIntegers(ScenarioEnvelope.Typical(statement))).Relaxation(BigRatio);

    private static HashSet<int> IndicatorsOf(Statement statement, LinearProblem relaxed) =>
    [
        .. from row in statement.Rows.Index()
           from entry in row.Item.Entries
           where statement.IsInteger(entry) && entry.Coefficient != 0 && !statement.Columns[entry.Variable].IsFixed
           where !relaxed.Matrix.ColumnsOf(row.Index).Contains(entry.Variable)
           select entry.Variable,
    ];

    /// <summary>A row with the sides and the integers' coefficients that it has in a rewritten envelope.</summary>
    private static Statement.Row ReadRow(Statement statement, LinearProblem rewritten, int row)
    {
        var entries = statement.Rows[row].Entries.Select(entry => statement.IsInteger(entry) ? Read(entry) : entry)
            .Where(entry => entry.Coefficient != 0 || entry.Parameter >= 0 || statement.IsRecourse(entry));
        return new([.. entries], rewritten.RowLower[row], rewritten.RowUpper[row], statement.Rows[row].Penalty);

        Statement.Entry Read(Statement.Entry entry)
        {
            if (entry.Parameter >= 0)
            {
                return statement.Columns[entry.Variable] is { IsFixed: true, IsRecourse: false } column
                    ? entry with { Variable = -1, Coefficient = entry.Coefficient * column.Lower }
                    : entry;
            }

            int place = rewritten.Matrix.ColumnsOf(row).BinarySearch(entry.Variable);
            return entry with { Coefficient = place < 0 ? 0 : rewritten.Matrix.ValuesOf(row)[place] };
        }
    }
}
