using DecisionOpt.Solvers;

namespace DecisionOpt.DisjointMultilinear;

/// <summary>Takes a <see cref="MultilinearModel"/> through its blocks and a search to a rechecked result.</summary>
internal sealed class MultilinearSolver(MultilinearModel model, SolveContext context)
{
    private readonly IReadOnlyList<Variable> _variables = model.AllVariables;
    private readonly Objective _objective = model.Objective
        ?? throw new ModelException("The model has no objective. Call Minimize or Maximize.");

    public MultilinearResult Solve(PolarCutSearch? cuts)
    {
        try
        {
            var monomials = ReadObjective();
            var constraints = new Lowering(_variables).AddLinearConstraints(model.Constraints).Linear.Build();
            if (Partition.Of(constraints, column => _variables[column].Name, context) is not { } partition)
            {
                var verdict = Verdicts.Infeasible(constraints, i => model.Constraints[i].Name, _variables, context);
                return new(model, verdict, context);
            }

            var terms = monomials.WithCheckpoints(context).Select(monomial => ToTerm(monomial, partition));
            var problem = new BlockProblem(partition.Region, terms);
            if (FindRay(problem, partition, constraints) is { } unbounded)
            {
                return new(model, unbounded, context);
            }

            var found = Search(PenaltyBounds.Tighten(problem, context), cuts);
            var blocks = _variables.GroupBy(variable => partition.Region.BlockOf[partition.PositionOf[variable.Index]]);
            return new(model, Verify(found, partition.ToColumns(found.Point), constraints), context)
            {
                Blocks = [.. blocks.Select(block => block.ToArray())],
                Cuts = cuts?.Cuts ?? 0,
            };
        }
        catch (SolveStoppedException stop)
        {
            return new(model, Verdicts.Stopped(stop.Reason), context);
        }
    }

    private List<Monomial> ReadObjective()
    {
        if (_variables.FirstOrDefault(variable => variable.IsInteger) is { } integer)
        {
            throw new ModelException(
                $"Variable '{integer.Name}' is an integer, but a multilinear model is continuous. "
                + "Drop that requirement.");
        }

        if (Polynomial.TryFrom(_objective.AsMinimization, context: context) is not { } polynomial)
        {
            context.Checkpoint();
            throw new ModelException(
                $"The objective '{ExpressionText.Brief(_objective.Expression)}' is not a sum of products of variables. "
                + "Use only +, - and *, or use a ProgramModel.");
        }

        List<Monomial> monomials = [.. polynomial.Monomials];
        monomials.ForEach(monomial => LinearProblem.CheckCoefficients(monomial.Coefficient));
        return monomials;
    }

    /// <summary>A monomial with its fixed variables multiplied in, once it is checked to be a disjoint product.</summary>
    private BlockTerm ToTerm(Monomial monomial, Partition partition)
    {
        var region = partition.Region;
        var coefficient = monomial.Coefficient;
        var factors = new List<int>();
        foreach (var column in monomial.Symbols)
        {
            var position = partition.PositionOf[column];
            if (region.IsFixed(position))
            {
                coefficient *= region.Least(position);
            }
            else
            {
                factors.Add(position);
            }
        }

        factors.Sort();
        for (var k = 0; k < factors.Count && factors.Count > 1; k++)
        {
            if (k > 0 && region.BlockOf[factors[k - 1]] == region.BlockOf[factors[k]])
            {
                throw SameBlock(NameAt(factors[k - 1]), NameAt(factors[k]));
            }

            if (!double.IsFinite(region.Most(factors[k]) - region.Least(factors[k])))
            {
                var side = double.IsFinite(region.Least(factors[k])) ? "above" : "below";
                throw new ModelException(
                    $"'{NameAt(factors[k])}' is a factor of a product, but nothing bounds it from {side}. "
                    + "Give it a bound.");
            }
        }

        return new BlockTerm(coefficient, [.. factors]);

        string NameAt(int position) => _variables[Array.IndexOf(partition.PositionOf, position)].Name;
    }

    private static ModelException SameBlock(string first, string second) => new(
        $"The objective multiplies '{first}' by "
        + (first == second ? "itself" : $"'{second}', and constraints join the two in one block")
        + ", but each factor of a product must come from a different block. "
        + "Separate them, or use a ProgramModel for a local optimum.");

    /// <summary>Factors are bounded, so only linear terms can fall along a ray, and any one gradient finds it.</summary>
    private Outcome? FindRay(BlockProblem problem, Partition partition, LinearProblem constraints)
    {
        if (Array.TrueForAll(problem.Region.Blocks, block => block.IsBounded))
        {
            return null;
        }

        var verdict = context.Solve(constraints with { Cost = partition.ToColumns(problem.LoneCosts()) });
        return verdict.Status == SolveStatus.Unbounded
            ? Outcome.From(verdict, _objective.Sign, _variables) with { Route = Routes.LinearProgram.Describe() }
            : null;
    }

    private Minimum<double[]> Search(BlockProblem problem, PolarCutSearch? cuts)
    {
        var sign = _objective.Sign;
        var stage = cuts is null ? "branch and bound" : "polar cuts";
        var settings = SearchSettings.For(context, problem.Magnitude) with
        {
            Report = (nodes, value, bound) => context.Report(stage, nodes, sign * value, sign * bound),
        };
        var found = LessRounding(GlobalSearch.Minimize(problem, settings, cuts is null ? null : cuts.Minimize));
        if (found.Limit is LimitReason.None or LimitReason.Numerical && !context.IsProven(found.Value, found.Bound))
        {
            found = found.Then(LessRounding(GlobalSearch.Minimize(problem, settings.TightenedFor(found.Value))));
        }

        settings.Report(context.Tally.ToStatistics(stage).Nodes, found.Value, found.Bound);
        return found;

        // Products that cancel, as those of variables far from zero do, leave their rounding in each value compared.
        Minimum<double[]> LessRounding(Minimum<double[]> minimum) =>
            minimum with { Bound = minimum.Bound - problem.RoundingAt(minimum.Point) };
    }

    /// <summary>Claims an optimum. The result demotes the claim if the point fails or the gap is open.</summary>
    private Outcome Verify(Minimum<double[]> found, double[] point, LinearProblem constraints)
    {
        constraints.Snap(point);
        point = new FeasibilityRepair(constraints, _ => [], isConvex: true, context).Repair(point, out _) ?? point;
        return new Outcome
        {
            Status = SolveStatus.Optimal,
            Limit = found.Limit,
            Objective = Recheck.ActivityOf(_objective.Expression, point).Value,
            Bound = _objective.Sign * found.Bound,
            Point = point,
            Recheck = new Recheck(context).Add(_variables, point).Add(model.Constraints, point),
            Route = found.Routes.Describe(),
        };
    }
}
