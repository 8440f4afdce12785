using DecisionOpt.UncertainLP;

namespace DecisionOpt.Tests.UncertainLP;

/// <summary>A seeded two-stage minimisation as plain data, from which both the model and its brute-force answers are made.</summary>
/// <remarks>Each source has two parameters, numbered 2k and 2k + 1. The numbers are small and whole, so degeneracy is the rule.</remarks>
internal sealed class RandomRecourse
{
    private readonly Random _random;

    private RandomRecourse(int seed) => _random = new Random(seed);

    public List<(double Lower, double Upper, bool IsInteger, bool IsRecourse)> Columns { get; } = [];

    public List<(Term[] Terms, double Lower, double Upper, double? Penalty)> Rows { get; } = [];

    /// <summary>By row: the binary column that switches it off by a big M, unless it has the given value.</summary>
    public Dictionary<int, (int Column, int ActiveAt, double M)> Switches { get; } = [];

    public List<Term> Cost { get; } = [];

    public List<(RandomEvidence Odds, double[][] Values)> Sources { get; } = [];

    /// <summary>
    /// Rows that share recourse and sources, with uncertainty in every place that can have it. Some are infeasible or unbounded.
    /// </summary>
    public static RandomRecourse General(int seed, int sources, bool integerPlan = false, bool integerRecourse = false)
    {
        var model = new RandomRecourse(seed);
        var random = model._random;
        int decisions = random.Next(1, 4), recourse = random.Next(1, 4);
        model.AddSources(sources, sources == 1 ? 4 : 3);
        for (int j = 0; j < decisions + recourse; j++)
        {
            bool isRecourse = j >= decisions, isInteger = (isRecourse ? integerRecourse : integerPlan) && (j % 2 == 0 || integerRecourse);
            bool isBounded = isRecourse || isInteger || integerRecourse || random.Next(3) > 0;
            bool isBinary = !isRecourse && isInteger && integerRecourse;
            double lower = isBinary || random.Next(4) > 0 ? 0 : isBounded ? -3 : double.NegativeInfinity;
            model.Columns.Add((lower, isBinary ? 1 : isBounded ? random.Next(3, 12) : double.PositiveInfinity, isInteger, isRecourse));
            model.Cost.Add(
                new Term(j, random.Next(4) == 0 ? random.Next(2 * sources) : -1, isBounded ? random.Next(-4, 5) : random.Next(0, 4)));
        }

        model.Rows.Add(
            ([.. Enumerable.Range(0, decisions).Select(j => new Term(j, -1, random.Next(-1, 3)))], double.NegativeInfinity, 15, null));
        for (int row = random.Next(2, 5); row > 0; row--)
        {
            Term[] terms = [.. Enumerable.Range(-1, decisions + recourse + 1).Where(j => j < 0 || random.Next(3) > 0)
                .Select(j => new Term(j, j < 0 || random.Next(4) == 0 ? random.Next(2 * sources) : -1, random.Next(-2, 4)))];
            int sense = random.Next(5);
            double? penalty = sense == 0 || random.Next(3) > 0 ? random.Next(1, 7) : null;
            model.Rows.Add(
                (terms, sense < 3 ? 6 : double.NegativeInfinity, sense is 1 or 2 ? double.PositiveInfinity : sense == 0 ? 6 : 16, penalty));
        }

        return model;
    }

    /// <summary>The paper's form: every row is penalised, and has a source of its own for a coefficient and its right side.</summary>
    public static RandomRecourse PenalizedRows(int seed, int rows, int decisions, bool integerPlan = false)
    {
        var model = new RandomRecourse(seed);
        var random = model._random;
        model.AddSources(rows, rows <= 3 ? 3 : 2);
        for (int j = 0; j < decisions; j++)
        {
            model.Columns.Add((0, integerPlan ? 12 : double.PositiveInfinity, integerPlan && j % 2 == 0, false));
            model.Cost.Add(new Term(j, -1, random.Next(2, 9)));
        }

        for (int row = 0; row < rows; row++)
        {
            Term[] terms = [new(-1, 2 * row, -4), .. Enumerable.Range(0, decisions)
                .Select(j => j == row % decisions ? new Term(j, 2 * row + 1, 1) : new Term(j, -1, random.Next(3)))];
            model.Rows.Add((terms, 0, random.Next(4) == 0 ? 0 : double.PositiveInfinity, random.Next(1, 6)));
        }

        return model;
    }

    /// <summary>
    /// Plants with fixed charges, a budget that is a dollar short of two of them, and sales under one of two limits.
    /// In some, nothing else bounds the sales or a start time, so that no presolve can shrink their big Ms.
    /// </summary>
    public static RandomRecourse WithBigMs(int seed, double m, double plantPrice, bool integerRecourse)
    {
        const double None = double.PositiveInfinity;
        const int Choice = 2, Plants = 2;
        var model = new RandomRecourse(seed);
        var random = model._random;
        model.AddSources(1, 3);
        double Fraction(int most) => random.Next(10, 10 * most) / 10.0;
        int Add(double upper, bool isInteger, bool isRecourse, double cost)
        {
            model.Cost.Add(new Term(model.Columns.Count, -1, cost));
            model.Columns.Add((0, upper, isInteger, isRecourse));
            return model.Columns.Count - 1;
        }

        void Switched(Term[] terms, double lower, double upper, int column, int activeAt, double? penalty = null)
        {
            model.Switches[model.Rows.Count] = (column, activeAt, m);
            model.Rows.Add((terms, lower, upper, penalty));
        }

        Array.ForEach([Fraction(9), Fraction(9), Fraction(6) - 3], cost => Add(1, true, false, cost));
        int[] capacity = [.. Enumerable.Range(0, Plants).Select(_ => Add(None, false, integerRecourse, Fraction(2)))];
        int[] made = [.. Enumerable.Range(0, Plants).Select(_ => Add(None, false, true, Fraction(3)))];
        int sold = Add(seed % 2 == 0 ? 40 : None, false, true, -Fraction(4));
        int late = Add(None, false, true, Fraction(2));
        int either = integerRecourse ? Add(1, true, true, Fraction(4) - 2) : Choice;
        for (int plant = 0; plant < Plants; plant++)
        {
            Switched([new(capacity[plant], -1, 1)], -None, 0, plant, activeAt: 0);
            model.Rows.Add(([new(made[plant], -1, 1), new(capacity[plant], -1, -1)], -None, 0, null));
        }

        Term[] supply = [.. made.Select(j => new Term(j, -1, 1)), new(-1, 0, -1.7)];
        model.Rows.Add((supply, 0.3, None, seed % 3 == 0 ? null : 2 + Fraction(6)));
        Switched([new(sold, -1, 1)], -None, Fraction(6), either, activeAt: 1);
        Switched([new(sold, -1, 1), new(-1, 1, -1.1)], -None, 0.7, either, activeAt: 0);
        Term[] delay = [new(late, -1, 1), new(sold, -1, -0.5), new(-1, 0, -0.3)];
        Switched(delay, Fraction(2) - 3, None, Choice, activeAt: random.Next(2), seed % 5 == 0 ? Fraction(3) : null);
        Term[] spent = [new(0, -1, 3 * plantPrice), new(seed % 4 < 2 ? 1 : Choice, -1, 2 * plantPrice)];
        model.Rows.Add((spent, -None, 5 * plantPrice - 1, null));
        return model;
    }

    /// <summary>Multiplies every bound and constant, and so every continuous plan and its cost, by a factor.</summary>
    public RandomRecourse InSmallerUnits(double factor)
    {
        Term Scale(Term term) => term.Variable < 0 ? term with { Coefficient = factor * term.Coefficient } : term;
        for (int j = 0; j < Columns.Count; j++)
        {
            Columns[j] = Columns[j] with { Lower = factor * Columns[j].Lower, Upper = factor * Columns[j].Upper };
        }

        for (int i = 0; i < Rows.Count; i++)
        {
            Rows[i] = ([.. Rows[i].Terms.Select(Scale)], factor * Rows[i].Lower, factor * Rows[i].Upper, Rows[i].Penalty);
        }

        return this;
    }

    /// <summary>
    /// The model, with its costs and its last row multiplied by some factors, and perhaps with everything in reverse order.
    /// </summary>
    public RecourseModel ToModel(
        RecourseRoute route = RecourseRoute.Automatic, double costFactor = 1, double rowFactor = 1, bool reversed = false)
    {
        IEnumerable<(int Index, T Item)> InOrder<T>(List<T> items) => reversed ? items.Index().Reverse() : items.Index();
        var model = new RecourseModel { Route = route };
        var symbols = new Dictionary<string, Expression>();
        foreach (var (j, (lower, upper, isInteger, isRecourse)) in InOrder(Columns))
        {
            symbols[$"x{j}"] = isRecourse
                ? model.AddRecourse($"x{j}", lower, upper, isInteger)
                : model.AddVariable($"x{j}", lower, upper, isInteger);
        }

        foreach (var (k, (odds, values)) in InOrder(Sources))
        {
            var source = model.AddUncertainty(odds.Evidence, $"source{k}");
            Array.ForEach([0, 1], offset => symbols[$"p{2 * k + offset}"] = source.AddParameter($"p{2 * k + offset}", values[offset]));
        }

        Expression Sum(IEnumerable<Term> terms) =>
            terms.Sum(term =>
                term.Coefficient * symbols.GetValueOrDefault($"x{term.Variable}", 1) * symbols.GetValueOrDefault($"p{term.Parameter}", 1));
        foreach (var (i, (terms, lower, upper, penalty)) in InOrder(Rows))
        {
            double factor = i == Rows.Count - 1 ? rowFactor : 1;
            var body = factor * Sum(terms);
            Expression slack = !Switches.TryGetValue(i, out var off) ? 0
                : off.M * (off.ActiveAt == 1 ? 1 - symbols[$"x{off.Column}"] : symbols[$"x{off.Column}"]);
            var relation = lower == upper ? body == factor * upper
                : double.IsFinite(lower) ? body >= factor * lower - slack
                : body <= factor * upper + slack;
            model.Require(relation, $"row{i}", penalty * costFactor / factor);
        }

        model.Minimize(costFactor * Sum(Cost));
        return model;
    }

    private void AddSources(int count, int outcomes)
    {
        double[] Values() => [.. Enumerable.Range(0, outcomes).Select(_ => _random.Next(0, 7))];
        for (int k = 0; k < count; k++)
        {
            Sources.Add(
                (RandomEvidence.Of(_random.Next(k == count - 1 ? 1 : 0, RandomEvidence.Kinds), outcomes, _random), [Values(), Values()]));
        }
    }

    /// <summary>Coefficient · variable · parameter, where −1 stands for the factor 1.</summary>
    internal readonly record struct Term(int Variable, int Parameter, double Coefficient);
}
